import { readdirSync, readFileSync } from "node:fs";
import { Socket } from "node:net";
import { afterEach, expect, test, vi } from "vitest";
import { packagePath } from "../../infra/support/project.ts";
import { planOf } from "../support/config.ts";

const { calls, refuse } = vi.hoisted(() => {
  const calls = [];
  const refuse = (what) => () => {
    calls.push(what);
    throw new Error(`no ${what} in this test`);
  };
  return { calls, refuse };
});

vi.mock("node:dns/promises", () => ({
  Resolver: class {
    resolveTxt = refuse("DNS");
    resolveMx = refuse("DNS");
    resolveCname = refuse("DNS");
  },
}));
vi.mock("../../infra/state/lookups.ts", { spy: true });
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

async function callsOf(stack, changes) {
  calls.length = 0;
  vi.stubEnv("CLOUDFLARE_API_TOKEN", "t".repeat(40));
  vi.stubEnv("NETLIFY_AUTH_TOKEN", "t".repeat(40));
  vi.spyOn(globalThis, "fetch").mockImplementation(async () => refuse("fetch")());
  vi.spyOn(Socket.prototype, "connect").mockImplementation(refuse("socket"));
  const { resources } = await planOf(stack, changes);
  expect(resources.length).toBeGreaterThan(3);
  return calls;
}

test.each([
  ["cors", {}],
  ["vpn", {}],
  ["build-secrets", {}],
  ["site", {}],
  ["mail", {}],
  ["mail", { dns: "manual" }],
  ["mail", { existingIdentity: "true" }],
])("on mocks, %s with %j makes no call", async (stack, changes) => {
  expect(await callsOf(stack, changes)).toEqual([]);
});

test("a component uses the look-ups that it is handed", async () => {
  const { chooseLookUps } = await import("../../infra/state/lookups.ts");
  chooseLookUps.mockImplementation(({ live, offline }) =>
    live.publicDns ? { ...offline, publicDns: live.publicDns } : offline,
  );
  await expect(callsOf("mail", { dns: "manual" })).rejects.toThrow("DNS gave no answer");
  expect(calls).toContain("DNS");
});

test("only one file asks whether it runs on mocks", () => {
  const asking = readdirSync(packagePath("infra"), { recursive: true })
    .filter(
      (name) => name.endsWith(".ts") && /hasEngine|getEngine/.test(readFileSync(packagePath(`infra/${name}`), "utf8")),
    )
    .map((name) => name.replaceAll("\\", "/"));
  // The program is no component. It asks only to catch a main file that does not export it.
  expect(asking.toSorted()).toEqual(["program.ts", "state/lookups.ts", "support/engine.ts"]);
});
