import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import { transformSync } from "esbuild";
import { afterEach, expect, test, vi } from "vitest";
import { command } from "../../infra/problems/commands.ts";
import { say } from "../../infra/problems/message.ts";
import { ProblemError } from "../../infra/problems/problem.ts";
import { Refusal } from "../../infra/problems/refusal.ts";
import { render } from "../../infra/problems/render.ts";
import { NO_STACK, stackTarget } from "../../infra/problems/target.ts";
import { engineOrganization } from "../../infra/support/engine.ts";
import { packagePath } from "../../infra/support/project.ts";
import { runCheck } from "../../scripts/support/checks.ts";

vi.mock("../../infra/support/engine.ts", () => ({ engineOrganization: vi.fn() }));
afterEach(() => vi.unstubAllEnvs());

test.each([
  [command.set("a", "b c"), "pulumi config set a 'b c'", " --stack acme/vpn.eu --config-file 'my file'"],
  [command.stackOutputs, "pulumi stack output --json --show-secrets", " --stack acme/vpn.eu"],
  [command.stateUpgrade, "pulumi state upgrade", ""],
  [command.vpnStart, "./shoestring vpn start", " --stack acme/vpn.eu"],
  [command.verify, "./shoestring verify", " acme/vpn.eu"],
])("a command names its stack in the way that it takes one: %#", (one, bare, naming) => {
  expect(render(say`Run: ${one}`, stackTarget("acme/vpn.eu", "my file"))).toBe(`Run: ${bare}${naming}`);
  expect(render(one, NO_STACK)).toBe(bare);
});

test("a new stack is in the organization of the old one", () => {
  const both = say`${command.stackInit("vpn.new")}; ${command.stackRename("vpn")}`;
  expect(render(both, stackTarget("acme/dev"))).toBe(
    "pulumi stack init acme/vpn.new; pulumi stack rename acme/vpn --stack acme/dev",
  );
});

test("without a Pulumi of the user's own, a command goes through the launcher", () => {
  vi.stubEnv("SHOESTRING_OWN_ENGINE", "1");
  expect(render(command.up, stackTarget("vpn"))).toBe("./shoestring pulumi up --stack vpn");
});

test.each([
  [undefined, "vpn.eu"],
  ["organization", "vpn.eu"],
  ["acme", "acme/vpn.eu"],
])("in the organization %s, a refusal names %s", async (organization, stack) => {
  await pulumi.runtime.setMocks({}, "project", "vpn.eu");
  engineOrganization.mockReturnValue(organization);
  expect(new Refusal("gone", say`Run: ${command.refresh}`).message).toBe(`Run: pulumi refresh --stack ${stack}`);
});

test("a check's problem brings its own fix, and only another's error is matched", async () => {
  const check = { name: "a", fix: command.up, fixFor: (said) => (said === "denied" ? "Sign in." : undefined) };
  const failing = (error) => runCheck({ ...check, run: () => Promise.reject(error) }, stackTarget("site.blog"));
  expect(await failing(new ProblemError("stale", "denied", command.purge))).toEqual({
    name: "a",
    ok: false,
    code: "stale",
    found: "denied",
    fix: "./shoestring purge site.blog",
  });
  expect((await failing(new Error("denied"))).fix).toBe("Sign in.");
  expect((await failing(new Error("other"))).fix).toBe("pulumi up --stack site.blog");
});

const CHANGING = /pulumi (config (set|rm)|up|refresh|destroy|import|stack (init|rename|rm|import)|state \w+)\b/;
/** A command as a noun, as in "after its pulumi up", or only its name in backticks. */
const MENTION = /\b(a|its) pulumi up\b|`pulumi [a-z]+( [a-z]+)?\\?`(?= [a-z])/g;

function spelledIn(source) {
  const { code } = transformSync(source, { loader: "ts", minifyWhitespace: true, legalComments: "none" });
  return CHANGING.exec(code.replace(MENTION, ""))?.[0];
}

test("no source file spells a command that changes a stack, since it would name none", () => {
  expect(spelledIn('throw new Error("Or run: pulumi config set purge false");')).toBe("pulumi config set");
  expect(spelledIn("// pulumi up\nlog('It has none before its pulumi up.');")).toBeUndefined();
  const files = ["infra", "scripts"]
    .flatMap((folder) => readdirSync(packagePath(folder), { recursive: true, withFileTypes: true }))
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => /\.(ts|c?js)$/.test(path) && !path.startsWith(packagePath("infra/problems")));
  expect(files.length).toBeGreaterThan(100);
  const spelled = files.map((path) => [relative(packagePath(), path), spelledIn(readFileSync(path, "utf8"))]);
  expect(spelled.filter(([, words]) => words)).toEqual([]);
});
