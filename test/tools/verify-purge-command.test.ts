// The commands verify and purge, with a stand-in for `pulumi stack output`.
import { expect, test } from "vitest";
import { runWithOutputs } from "../support/fake-pulumi.ts";
import { purgingSite, SECRET, sitesOnLoopback } from "../support/purging-site.ts";

const verify = (...args) => runOn("verify", ...args);
const purge = (...args) => runOn("purge", ...args);

function runOn(command, { outputs, route, env }, ...args) {
  return runWithOutputs(command, args, outputs, { ...env, ...sitesOnLoopback(route) });
}

test("without --purge, no secret is read and nothing is purged", async () => {
  const site = await purgingSite();
  const { code, output, calls } = await verify(site, "site");
  expect(code, output).toBe(0);
  expect(calls).toMatch(/^stack output.*--stack site\n$/);
  expect(site.signatures()).toEqual([]);
});

test("--wait --purge sends one delivery once the checks pass, and prints no secret", async () => {
  const site = await purgingSite();
  // The first round asks for the site and for its hooks.
  site.netlify.interruptions.push({ body: "[]" }, { body: "[]" });
  const { code, stdout, output, calls } = await verify(site, "site", "--wait", "--purge", "--json");
  expect(code, output).toBe(0);
  expect(calls).toContain("--show-secrets");
  expect(output).toMatch(/waiting for 1 of.*\nSending one signed delivery/);
  const report = JSON.parse(stdout);
  expect(report).toEqual({ ok: true, checks: Array(9).fill(expect.objectContaining({ ok: true })) });
  expect(report.checks.at(-1).name).toContain("signed delivery");
  expect([site.signatures().length, site.purges.length]).toEqual([1, 1]);
  for (const secret of [SECRET, ...site.signatures()]) expect(output).not.toContain(secret);
});

test("a failed purge is not tried again under --wait", async () => {
  const site = await purgingSite({ onPurge: () => ({ status: 401 }) });
  const { code, stdout } = await verify(site, "site", "--wait", "--purge");
  expect([code, site.signatures().length]).toEqual([1, 1]);
  expect(stdout).toMatch(/^FAILED {2}a signed delivery.*HTTP 503 purge failed\n +The purge token/m);
});

test("nothing is sent while another check fails", async () => {
  const site = await purgingSite();
  site.netlify.hooks[0].disabled = true;
  const { code, stdout } = await verify(site, "site", "--purge");
  expect([code, site.signatures().length]).toEqual([1, 0]);
  expect(stdout).toContain("nothing was sent, because another check failed");
});

test.each([
  [["webhookSecret"], /lacks the output webhookSecret.*pulumi up --stack site.blog$/],
  [["webhookSecret", "webhookUrl"], /has purge off.*pulumi config set purge true --stack site.blog/],
])("a stack without %j passes, but is told what --purge needs", async (absent, error) => {
  const site = await purgingSite();
  for (const name of absent) delete site.outputs[name];
  const { code, stdout } = await verify(site, "site.blog", "--purge", "--json");
  expect([code, JSON.parse(stdout)]).toEqual([1, { ok: false, checks: [], error: expect.stringMatching(error) }]);
  expect((await verify(site, "site.blog")).code).toBe(0);
});

test("--purge on another kind of stack is bad usage, and reads nothing", async () => {
  const site = await purgingSite();
  expect(await verify(site, "vpn.eu", "--purge")).toMatchObject({
    code: 2,
    calls: "",
    output: expect.stringMatching(/^--purge is for site stacks, and "vpn.eu" is a vpn stack. Leave it out/),
  });
});

test("verify shows the Worker's last purge, its deploy and its result, and purges nothing", async () => {
  const site = await purgingSite({ kind: "Worker" });
  const before = await verify(site, "site");
  expect([before.code, site.purges], before.output).toEqual([0, []]);
  expect(before.stdout).toContain("ok      the Worker's last purge: none yet\n");
  expect(before.calls).toContain("--show-secrets");

  expect((await verify(site, "site", "--purge")).code).toBe(0);
  const { stdout, output } = await verify(site, "site");
  expect(stdout).toMatch(/last purge: purged at 20\d\d-\S+Z for the deploy "shoestring-verify"\n/);
  expect(site.purges).toHaveLength(1);
  for (const secret of [SECRET, ...site.signatures()]) expect(output).not.toContain(secret);
});

test.each(["Worker", "function"])("purge goes through the %s, and ends when the purge has", async (kind) => {
  const site = await purgingSite({ kind });
  expect(await purge(site, "site")).toMatchObject({ code: 0, stdout: "Purged the cache of site.test.\n" });
  expect(site.purges).toHaveLength(1);
});

test("a purge that Cloudflare refuses fails, and verify then shows why", async () => {
  const site = await purgingSite({ kind: "Worker", onPurge: () => ({ status: 401, body: '{"errors":[10000]}' }) });
  expect(await purge(site, "site.blog")).toMatchObject({
    code: 1,
    output: expect.stringMatching(/Not purged.*HTTP 401.*\n.*--secret purgeToken --stack site.blog/),
  });
  expect(await verify(site, "site.blog")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      /FAILED.*failed at .*"shoestring-purge": HTTP 401.*\n.*\.\/shoestring purge site.blog\n/,
    ),
  });
});

test.each([
  [["vpn"], {}, 2, /"vpn" is not a site stack/],
  [[], {}, 2, /^Name one site stack/],
  [["site"], { webhookUrl: undefined }, 1, /has purge off/],
  [["site"], { hosts: undefined }, 1, /lacks its outputs/],
  [["site"], { webhookSecret: "other" }, 1, /another secret.*up --replace '\*\*::site-worker' --stack site/],
])("purge %j with the outputs %j is refused", async (args, changes, code, message) => {
  const site = await purgingSite({ kind: "Worker" });
  Object.assign(site.outputs, changes);
  expect(await purge(site, ...args)).toMatchObject({ code, output: expect.stringMatching(message) });
  expect(site.purges).toEqual([]);
});
