import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { functionSource } from "../../infra/site/purge/archive.ts";
import { packagePath } from "../../infra/support/project.ts";
import { deliveryOf } from "../../scripts/rehearsal/stand-ins/netlify.ts";
import { startEndpoint } from "../support/endpoints.ts";
import { HOOK } from "../support/purge-code.ts";

const source = await functionSource();

test("the archive is reproducible, and names the framework that the tests run", async () => {
  expect(await functionSource()).toEqual(source);
  expect(source.files["index.js"]).not.toContain(packagePath());
  const { devDependencies } = JSON.parse(readFileSync(packagePath("runtimes/package.json"), "utf8"));
  expect(devDependencies).toMatchObject(JSON.parse(source.files["package.json"]).dependencies);
});

test.each([
  [200, 1134, 2],
  [410, 1000, 2],
  [404, 7003, 1],
])("Cloudflare's %i with code %i is a 503, and is logged without the body or a secret", async (status, code, calls) => {
  const { send, purges, log } = await startEndpoint("function", {
    cloudflare: () => ({
      status,
      body: JSON.stringify({ success: false, errors: [{ code }] }),
    }),
  });
  expect([await send(deliveryOf(HOOK, { title: "private" })), purges.length]).toEqual(["503 purge failed", calls]);
  await vi.waitFor(() => expect(log()).toMatch(new RegExp(`ERROR.*stand-in-deploy.*${code}`)));
  expect(log()).not.toMatch(/private|the-token|the-secret/);
});
