// verify against local stand-ins, each healthy and then broken in one way.
import { once } from "node:events";
import { createServer as tlsServer } from "node:https";
import { expect, onTestFinished, test, vi } from "vitest";
import { parse } from "yaml";
import { standInDecrypt } from "../../scripts/rehearsal/stand-ins/gcp.ts";
import { StandInNetlify } from "../../scripts/rehearsal/stand-ins/netlify.ts";
import * as buildSecrets from "../../scripts/stacks/build-secrets/verify.ts";
import * as site from "../../scripts/stacks/site/verify.ts";
import { pollChecks, runChecks } from "../../scripts/support/checks.ts";
import { serve } from "../../scripts/support/loopback.ts";
import { generate } from "../support/build-file.ts";
import { planOf } from "../support/config.ts";
import { selfSigned } from "../support/self-signed.ts";

const failures = async (checks) =>
  (await runChecks(checks)).flatMap(({ ok, name, found }) => (ok ? [] : `${name}: ${found}`)).join("\n");

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}

async function urlOf(handle) {
  const server = await serve(handle);
  onTestFinished(server.close);
  return server.url;
}

test.each([
  [{}, /^$/],
  [{ resolve: () => Promise.reject(new Error("ENOTFOUND")) }, /^site.test resolves: ENOTFOUND/],
  [{ trusted: false }, /^site.test answers over TLS.*self-signed/],
  [{ proxied: false }, /^site.test answers.*not come through Cloudflare$/],
  [{ status: 526 }, /HTTP 526/],
  [{ home: "DYNAMIC" }, /^the home page.*DYNAMIC$/],
  [{ api: "HIT" }, /^\/api\/ is not cached.*HIT$/],
  [{ api: "BYPASS" }, /^\/api\/ is not cached.*BYPASS$/],
  [{ slashless: "MISS" }, /^\/api is not cached.*MISS$/],
  [{ redirects: { "/": "/en/" } }, /^$/],
  [{ redirects: { "/api/": "/api" } }, /^$/],
  [{ redirects: { "/": "/en/", "/en/": "/" } }, /^the home page.*HTTP 301/],
  [{ redirects: { "/": "https://other.test/en/" } }, /^the home page.*HTTP 301/],
  [{ disabled: true }, /^Netlify's hooks.*deploy_created is disabled$/],
  [{ refusal: "<html>Forbidden</html>" }, /^the function.*not the function's refusal$/],
])("site: %#", async (broken, expected) => {
  const {
    resolve = async () => "127.0.0.1",
    trusted = true,
    proxied = true,
    status = 200,
    home = "HIT",
    api = "DYNAMIC",
    slashless = "DYNAMIC",
    redirects = {},
    disabled,
    refusal = "bad signature",
  } = broken;
  const pem = selfSigned("site.test");
  const edge = tlsServer({ key: pem, cert: pem }, ({ url, headers }, response) =>
    response
      .writeHead(headers["user-agent"] ? (redirects[url] ? 301 : status) : 403, {
        ...(redirects[url]
          ? { location: redirects[url] }
          : { "cf-cache-status": { "/api/": api, "/api": slashless }[url] ?? home }),
        connection: "close",
        ...(proxied && { "cf-ray": "1" }),
      })
      .end(),
  );
  const webhookUrl = await urlOf(() => ({ status: 403, body: refusal }));
  const netlify = new StandInNetlify();
  netlify.hooks = ["deploy_created", "deploy_restored"].map((event) => ({
    id: event,
    event,
    disabled,
    data: { url: webhookUrl },
  }));
  vi.stubEnv("NETLIFY_API_URL", await urlOf((request) => netlify.answer(request)));
  vi.stubEnv("NETLIFY_AUTH_TOKEN", netlify.token);
  const outputs = { hosts: ["site.test"], bypassPaths: ["/api/"], netlifySiteId: netlify.site.id, webhookUrl };
  expect(
    await failures(site.checks(outputs, { resolve, port: await listen(edge), ca: trusted ? pem : undefined })),
  ).toMatch(expected);
});

test("build-secrets: a ciphertext whose key version is gone fails, and no plaintext shows", async () => {
  const { outputs } = await planOf("build-secrets", {
    "secrets.OLD": { secret: "plain-one" },
    "secrets.NPM_TOKEN": { secret: "plain-two" },
  });
  const { OLD } = parse(outputs.cloudbuildYaml).secrets[0].secretEnv;
  const kms = await urlOf(({ url, body }) => {
    const { ciphertext } = JSON.parse(body);
    if (ciphertext === OLD) return { status: 400, body: '{"error":{"message":"version 1 is DESTROYED"}}' };
    return { body: JSON.stringify({ plaintext: String(standInDecrypt(/v1\/(.*):decrypt/.exec(url)[1], ciphertext)) }) };
  });
  vi.stubEnv("CLOUDSDK_API_ENDPOINT_OVERRIDES_CLOUDKMS", kms);
  vi.stubEnv("GOOGLE_OAUTH_ACCESS_TOKEN", "stand-in");
  const results = await runChecks(buildSecrets.checks(outputs));
  expect(results).toMatchObject([
    { name: "NPM_TOKEN decrypts", ok: true },
    { ok: false, found: "HTTP 400 version 1 is DESTROYED" },
  ]);
  expect(JSON.stringify(results)).not.toContain("plain-");
});

test("build-secrets: a reference has to be an enabled version, and its value is never asked for", async () => {
  const versions = { OK: "$PROJECT_ID/secrets/ok", OFF: "other/secrets/off", GONE: "other/secrets/gone" };
  const { outputs } = await generate({
    steps: [{ name: "a", secretEnv: Object.keys(versions) }],
    availableSecrets: {
      secretManager: Object.entries(versions).map(([env, name]) => ({
        env,
        versionName: `projects/${name}/versions/latest`,
      })),
    },
  });
  const states = {
    "/v1/projects/stand-in-project/secrets/ok/versions/latest": "ENABLED",
    "/v1/projects/other/secrets/off/versions/latest": "DISABLED",
  };
  const api = await urlOf(({ url }) =>
    states[url]
      ? { body: JSON.stringify({ state: states[url] }) }
      : { status: 404, body: '{"error":{"message":"no"}}' },
  );
  vi.stubEnv("CLOUDSDK_API_ENDPOINT_OVERRIDES_SECRETMANAGER", api);
  vi.stubEnv("GOOGLE_OAUTH_ACCESS_TOKEN", "stand-in");
  expect(await runChecks(buildSecrets.checks(outputs))).toMatchObject([
    { name: "OK is in Secret Manager", ok: true },
    { found: "the version is DISABLED" },
    { found: "HTTP 404 no" },
  ]);
});

test("waiting goes on, with progress, until the checks pass", async () => {
  const run = vi
    .fn()
    .mockRejectedValueOnce(new Error("booting"))
    .mockRejectedValueOnce(new Error("booting"))
    .mockResolvedValue();
  const lines = [];
  expect(await pollChecks([{ name: "up", run }], 60_000, 0, (line) => lines.push(line))).toEqual([
    { name: "up", ok: true },
  ]);
  expect(lines).toEqual(Array(2).fill(expect.stringContaining("up: booting")));
});
