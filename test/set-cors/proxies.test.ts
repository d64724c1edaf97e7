// Proxies and certificates. The made-up names are reached only through a proxy on loopback.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { createServer } from "node:https";
import { createServer as createTcpServer } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { freePort } from "../../scripts/support/loopback.ts";
import { connectionFor, explainNetworkError } from "../../scripts/support/network.ts";
import { scratchFile, scratchFolder } from "../support/scripts.ts";
import { setCorsAt } from "../support/set-cors.ts";
import {
  bucketStandIn,
  listen,
  NO_RULES,
  s3Error,
  serveForTest,
  tunnelTo,
  writeInHome,
} from "../support/store-stand-ins.ts";

const LOGIN = `Basic ${btoa("me:p@ss/word")}`;
const withLogin = (host, password = "p%40ss%2Fword") => `http://me:${password}@${host}`;
const NO_RULES_PRINTED = { code: 0, stdout: "[]\n" };

function expectFailure({ code, output }, message) {
  expect({ code, output }).toMatchObject({ code: 1, output: expect.stringMatching(message) });
  expect(output).not.toMatch(/hunter2|\n\s+at /);
}

beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/_proxy$|^AWS_CA_BUNDLE$/i.test(name)) vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

test.each([
  ["https://store.test", {}, true],
  ["http://store.test", {}, false],
  ["https://store.test", { https_proxy: "" }, false],
  ["https://store.test", { NO_PROXY: "*" }, false],
  ["https://b.store.test", { NO_PROXY: "other.test, STORE.test" }, false],
  ["https://store.test", { no_proxy: ".store.test" }, false],
  ["https://b.store.test", { no_proxy: "*.store.test" }, false],
  ["https://mystore.test", { NO_PROXY: "store.test," }, true],
  ["https://store.test", { NO_PROXY: "store.test:443" }, false],
  ["https://store.test:9000", { NO_PROXY: "store.test:443" }, true],
  ["https://192.0.2.7", { NO_PROXY: "192.0.2.0/24" }, false],
  ["https://192.0.2.7", { NO_PROXY: "192.0.2.0/30,192.0.2.0/99,x/8" }, true],
  ["https://[2001:db8::1]", { NO_PROXY: "2001:db8::1" }, false],
  ["https://localhost:9000", {}, false],
  ["https://127.0.0.1", {}, false],
  ["https://[::1]", {}, false],
  ["https://169.254.0.1", {}, false],
])("the route chosen for %s with HTTPS_PROXY and %j is a proxy: %s", async (url, env, isProxied) => {
  for (const [name, value] of Object.entries({ HTTPS_PROXY: "127.0.0.1:1", ...env })) vi.stubEnv(name, value);
  expect(Object.keys(await connectionFor(new URL(url)))).toEqual(isProxied ? ["agent"] : []);
});

test.each([
  [{ code: "ENOTFOUND" }, /not found in DNS.*Check the address/],
  [{ code: "ECONNRESET", name: "TimeoutError" }, /was cut/],
  [{ name: "AbortError" }, /timed out/],
  [{ code: "CERT_HAS_EXPIRED" }, /clock/],
  [{ code: "ERR_TLS_CERT_ALTNAME_INVALID" }, /another name/],
  [{ code: "EPROTO" }, /http:\/\//],
])("explains %j, without the address's query", (fields, message) => {
  const text = explainNetworkError(
    Object.assign(new Error(), fields),
    new URL("https://store.test/a?key=hunter2"),
  ).message;
  expect(text).toMatch(message);
  expect(text).not.toContain("hunter2");
});

test("HTTP_PROXY carries a change, and its password is never printed", async () => {
  const proxy = await serveForTest(
    bucketStandIn(({ headers }) => headers["proxy-authorization"] !== LOGIN && { status: 407 }),
  );
  const host = `127.0.0.1:${proxy.port}`;
  const setCors = setCorsAt("http://store.test");
  const done = await setCors("bucket --origin https://a.com", { env: { http_proxy: withLogin(host), DEBUG: "*" } });
  expect(done).toMatchObject({ code: 0, output: expect.not.stringMatching(`p%40ss|${LOGIN}`) });
  expect(proxy.requests[1]).toMatchObject({ method: "PUT", url: "http://store.test/bucket/?cors=" });
  const wrong = { HTTP_PROXY: withLogin(host, "hunter2") };
  expectFailure(await setCors("get bucket", { env: wrong }), /proxy in HTTP_PROXY refused.*407.*USER:PASSWORD/);

  vi.stubEnv("HTTP_PROXY", withLogin(host));
  const url = new URL("http://store.test/probe");
  const connection = await connectionFor(url);
  const answer = await new Promise((resolve) => request(url, connection, resolve).end());
  expect(answer.resume().statusCode).toBe(200);
});

test("a proxy's own page is not blamed on the store alone", async () => {
  const { url } = await serveForTest(() => ({ status: 403, body: "<html><p>Blocked</p></html>" }));
  expectFailure(await setCorsAt("http://store.test", { HTTP_PROXY: url })("get b"), /proxy in HTTP_PROXY answered/);
});

test("a proxy that is unusable, dead, rude or silent is named", async () => {
  const cases = [
    ["socks5://me:hunter2@127.0.0.1:1", /HTTPS_PROXY names a socks5:\/\/ proxy/],
    ["http://me:hunter2#@127.0.0.1:1", /HTTPS_PROXY is not a URL/],
    ["http://me:hunter2%@127.0.0.1:1", /HTTPS_PROXY is not a URL/],
    ["http://127.0.0.1:1/hunter2@127.0.0.1:1", /HTTPS_PROXY is not a URL/],
    [withLogin(`127.0.0.1:${await freePort()}`, "hunter2"), /through the proxy in HTTPS_PROXY.*ECONNREFUSED/],
    [`127.0.0.1:${await listen(createTcpServer((socket) => socket.end()))}`, /through the proxy in HTTPS_PROXY/],
    [(await tunnelTo(0, { answer: () => 403 })).host, /refused to connect to store.test \(HTTP 403\).*NO_PROXY/],
    [(await tunnelTo(0, { answer: () => 0 })).host, /through the proxy in HTTPS_PROXY: it timed out/],
  ];
  const setCors = setCorsAt("https://store.test");
  await Promise.all(
    cases.map(async ([HTTPS_PROXY, message]) =>
      expectFailure(await setCors("get b", { env: { HTTPS_PROXY } }), message),
    ),
  );
});

describe.skipIf(spawnSync("openssl", ["version"]).status !== 0 && process.env.CI !== "true")("over TLS", () => {
  function certificate(hosts = "DNS:store.test,IP:127.0.0.1") {
    const folder = scratchFolder();
    const [key, path] = ["key.pem", "cert.pem"].map((name) => join(folder, name));
    const words = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=stand-in -addext";
    const names = `subjectAltName=${hosts}`;
    execFileSync("openssl", [...words.split(" "), names, "-keyout", key, "-out", path], { stdio: "pipe" });
    return { path, tls: { key: readFileSync(key), cert: readFileSync(path) } };
  }
  const tlsStore = (tls) =>
    listen(createServer(tls, (_request, response) => response.writeHead(404).end(NO_RULES.body)));

  test("a private certificate is trusted through AWS_CA_BUNDLE or ca_bundle, and a bad bundle is named", async () => {
    const [{ path, tls }, other] = [certificate(), certificate()];
    const setCors = setCorsAt(`https://127.0.0.1:${await tlsStore(tls)}`);
    const get = (AWS_CA_BUNDLE, more) => setCors("get b", { env: { AWS_CA_BUNDLE, ...more } });
    expect(await get(path)).toMatchObject(NO_RULES_PRINTED);
    expect(await get(other.path, { NODE_EXTRA_CA_CERTS: path })).toMatchObject(NO_RULES_PRINTED);
    const ownAuthorities = { NODE_OPTIONS: "--use-openssl-ca", SSL_CERT_FILE: path };
    expect(await get(other.path, ownAuthorities)).toMatchObject(NO_RULES_PRINTED);
    expectFailure(await get(undefined), /not trusted.*Set AWS_CA_BUNDLE/);
    expectFailure(await get(other.path), /not trusted.*cert.pem", which AWS_CA_BUNDLE names/);
    expectFailure(await get("missing.pem"), /"missing.pem" from AWS_CA_BUNDLE: no such file/);
    expectFailure(await get(scratchFile("key.pem", tls.key)), /holds no PEM certificate/);
    expectFailure(await get(scratchFile("cut.pem", tls.cert.subarray(0, 200))), /damaged/);
    writeInHome(setCors, ".aws/config", `[default]\nca_bundle = ${path}\n`);
    expect(await get(undefined)).toMatchObject(NO_RULES_PRINTED);
    expectFailure(await get(other.path), /not trusted/);
  });

  /** Plays AWS for a bucket in eu-west-2. The proxy sends AWS's names to it, so nothing leaves loopback. */
  async function awsStandIn() {
    const { path, tls } = certificate("DNS:*.s3.us-east-1.amazonaws.com,DNS:*.s3.eu-west-2.amazonaws.com");
    const bucket = bucketStandIn();
    const server = createServer(tls, async (request, response) => {
      const { method, headers } = request;
      if (headers.host !== "media.s3.eu-west-2.amazonaws.com")
        return response
          .writeHead(301, { "x-amz-bucket-region": "eu-west-2" })
          .end(s3Error(301, "PermanentRedirect").body);
      const { status = 200, body } = bucket({ method, body: await text(request) });
      const allows = body?.includes(headers.origin) && { "access-control-allow-origin": headers.origin };
      if (headers.authorization) response.writeHead(status).end(body);
      else response.writeHead(allows || method === "GET" ? 200 : 403, allows || {}).end();
    });
    const proxy = await tunnelTo(await listen(server));
    return setCorsAt(undefined, { AWS_CA_BUNDLE: path, HTTPS_PROXY: `http://${proxy.host}` });
  }

  test("test goes on from its own guess of the region, and reports a redirect from --region", async () => {
    const setCors = await awsStandIn();
    await setCors("media --origin https://a.com");
    const env = { AWS_ACCESS_KEY_ID: "", AWS_SECRET_ACCESS_KEY: "" };
    expect(await setCors("test media --origin https://a.com", { env })).toMatchObject({ code: 0 });
    expect(await setCors("test media --origin https://a.com --region us-east-1", { env })).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("HTTP 301"),
    });
  });

  test("why --fix finds a known store and its bucket from the URL, whatever endpoint is configured", async () => {
    const setCors = await awsStandIn();
    const why = (region) => `why https://media.s3.${region}.amazonaws.com/a.png --origin https://a.com --fix --yes`;
    const env = { AWS_ENDPOINT_URL: "http://127.0.0.1:9" };
    expect((await setCors(why("us-east-1"), { env })).stdout).toMatch(/^redirect.*media\.s3\.eu-west-2/s);
    expect(await setCors(why("eu-west-2"), { env })).toMatchObject({ code: 0 });
    expect(await setCors.get("media")).toEqual([{ AllowedOrigins: ["https://a.com"], AllowedMethods: ["GET"] }]);
  });

  test("HTTPS_PROXY tunnels to the store, whose certificate is still checked", async () => {
    const { path, tls } = certificate();
    const port = await tlsStore(tls);
    const proxy = await tunnelTo(port, {
      answer: ({ headers }) => (headers["proxy-authorization"] === LOGIN ? 200 : 407),
    });
    const setCors = setCorsAt("https://store.test", { AWS_CA_BUNDLE: path, HTTPS_PROXY: withLogin(proxy.host) });
    const get = (env) => setCors("get b", { env });
    expect(await get({})).toMatchObject(NO_RULES_PRINTED);
    expect(proxy.asked).toEqual(["store.test:443"]);
    expect(await get({ https_proxy: `https://${(await tunnelTo(port, { tls })).host}` })).toMatchObject(
      NO_RULES_PRINTED,
    );
    expectFailure(await get({ HTTPS_PROXY: withLogin(proxy.host, "hunter2") }), /HTTP 407/);
    expectFailure(await get({ AWS_CA_BUNDLE: "" }), /not trusted.*AWS_CA_BUNDLE/);
    expectFailure(await get({ AWS_ENDPOINT_URL: "https://other.test" }), /another name/);
  });
});
