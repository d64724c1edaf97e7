// For each cause: Chromium fails, `why` gets Chromium's own evidence and names the cause, and after the fix it works.
import { createHmac } from "node:crypto";
import { PutObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest";
import { freePort, serve } from "../../scripts/support/loopback.ts";
import { inspect, lacksChromium, launchChromium } from "../support/chromium.ts";
import { frontOf } from "../support/front.ts";
import { bucketWithObject, ownerClient, USERS } from "../support/s3-server.ts";
import { setCorsAt } from "../support/set-cors.ts";

const { endpoint, isCeph } = inject("s3");
const owner = ownerClient(endpoint);
const SECRET = "PRIVATE-MARKER";
const UPLOAD = { method: "PUT", body: SECRET, headers: { "content-type": "image/png" } };

/** As boto3 signs by default: version 2, with nothing in the URL that names the method. */
function signedV2(url, method, { type = "", seconds = 600 } = {}) {
  const Expires = String(Math.floor(Date.now() / 1000) + seconds);
  const Signature = createHmac("sha1", USERS.owner.secretAccessKey)
    .update([method, "", type, Expires, new URL(url).pathname].join("\n"))
    .digest("base64");
  const query = { AWSAccessKeyId: USERS.owner.accessKeyId, Signature, ...(type && { "content-type": type }), Expires };
  return `${url}?${new URLSearchParams(query)}`;
}

describe.skipIf(lacksChromium || !isCeph)("in Chromium", () => {
  let [site, browser, devtools] = [];
  beforeAll(async () => {
    site = await serve(() => ({ body: "<title>site</title>", headers: { "set-cookie": `session=${SECRET}` } }));
    browser = await launchChromium();
    devtools = await inspect(browser, site.url);
  });
  afterAll(() => Promise.all([browser?.close(), site?.close()]));

  const rule = (AllowedMethods, more = {}) => ({ AllowedOrigins: [site.url], AllowedMethods, ...more });
  const send = (url, options = {}) =>
    devtools.record(
      ([to, init]) =>
        fetch(to, init).then(
          (answer) => answer.text().then(() => String(answer.status)),
          () => "blocked",
        ),
      [url, options],
    );

  async function setUp(rules, habit, objectOptions) {
    const [stored, front] = [await bucketWithObject(owner, rules, objectOptions), await frontOf(endpoint, habit)];
    const setCors = setCorsAt(endpoint);
    const why = async (input, flags = [], env = {}) => {
      const { code, stdout, output } = await setCors(["why", "--json", ...flags], { input, env });
      expect(output).not.toMatch(/PRIVATE-MARKER|[\da-f]{64}/);
      const result = JSON.parse(stdout);
      expect(code, output).toBe(result.cause === "allowed" ? 0 : 1);
      return result;
    };
    /** Each form of evidence gives the cause, without keys, and the store hears only of reads. */
    const expectCause = async (failure, cause, { forms = ["console", "har", "bash", "cmd", "fetch"], flags } = {}) => {
      front.requests.length = 0;
      const results = {};
      for (const form of forms)
        results[form] = await why(failure[form], flags, { AWS_ACCESS_KEY_ID: "", AWS_SECRET_ACCESS_KEY: "" });
      expect(results).toMatchObject(Object.fromEntries(forms.map((form) => [form, { cause }])));
      expect(front.requests.filter(({ method }) => !["OPTIONS", "GET", "HEAD"].includes(method))).toEqual([]);
      expect(JSON.stringify(front.requests)).not.toContain(SECRET);
      return results.har;
    };
    const fix = async (input, flags = []) =>
      expect(await why(input, [...flags, "--fix", "--yes", "--bucket", stored.bucket])).toMatchObject({
        cause: "allowed",
        change: { status: "changed" },
      });
    const signedPut = (input = {}, options = {}, client = ownerClient(front.url)) =>
      getSignedUrl(client, new PutObjectCommand({ ...stored.object, ...input }), options);
    return { ...stored, front, url: front.url + stored.path, why, expectCause, fix, signedPut };
  }

  test.each(["console", "har"])("no-rule, for an upload, fixed from the %s", async (form) => {
    const { signedPut, expectCause, fix } = await setUp([rule(["GET"])]);
    const url = await signedPut();
    const failure = await send(url, UPLOAD);
    expect(failure.result).toBe("blocked");
    expect(await expectCause(failure, "no-rule")).toMatchObject({
      request: { url: url.replace(/\?.*/, ""), origin: site.url, method: "PUT", headers: ["content-type"] },
    });
    await fix(failure[form]);
    expect((await send(url, UPLOAD)).result).toBe("200");
  });

  test("no-rule, for a read, and then allowed", async () => {
    const { url, expectCause, fix } = await setUp([], "none", { CacheControl: "no-store" });
    const failure = await send(url);
    expect(failure.result).toBe("blocked");
    await expectCause(failure, "no-rule");
    await fix(failure.console);
    expect((await send(url)).result).toBe("200");
    await expectCause(failure, "allowed");
  });

  test.each(["console", "har"])("header-not-allowed, fixed from the %s", async (form) => {
    const { signedPut, expectCause, fix } = await setUp([rule(["PUT"], { AllowedHeaders: ["content-type"] })]);
    const [url, upload] = [
      await signedPut(),
      { ...UPLOAD, headers: { ...UPLOAD.headers, "x-album": `it's "$5" 100%!` } },
    ];
    const failure = await send(url, upload);
    expect(failure.result).toBe("blocked");
    expect((await expectCause(failure, "header-not-allowed")).problem).toMatch(/the header "x-album"\.$/);
    await fix(failure[form]);
    expect((await send(url, upload)).result).toBe("200");
  });

  test("header-not-exposed", async () => {
    const { signedPut, expectCause, fix } = await setUp([rule(["PUT"], { AllowedHeaders: ["*"] })]);
    const url = await signedPut();
    const upload = () =>
      devtools.record(
        (to) =>
          new Promise((resolve) => {
            const request = new XMLHttpRequest();
            request.open("PUT", to);
            request.onloadend = () => resolve(request.getResponseHeader("ETag"));
            request.send("hello");
          }),
        url,
      );
    const failure = await upload();
    expect(failure.result).toBe(null);
    // The message names the header and not the request, and the others the request and not the header.
    await expectCause(failure, "header-not-exposed", {
      forms: ["console"],
      flags: [url, "--file", "-", "--origin", site.url],
    });
    await expectCause(failure, "header-not-exposed", { forms: ["har", "bash", "fetch"], flags: ["--expose", "etag"] });
    await fix(failure.har, ["--expose", "etag"]);
    expect((await upload()).result).toBe('"5d41402abc4b2a76b9719d911017c592"');
  });

  test("credentials, on a store that allows them to a named origin", async () => {
    const { url, expectCause, fix } = await setUp([rule(["GET"], { AllowedOrigins: ["*"] })], "credentials");
    const read = () => send(url, { credentials: "include", cache: "no-store" });
    const failure = await read();
    expect(failure.result).toBe("blocked");
    await expectCause(failure, "credentials");
    await fix(failure.console);
    expect((await read()).result).toBe("200");
  });

  test("credentials, on Ceph, which never allows them", async () => {
    const { url, expectCause } = await setUp([rule(["GET"], { AllowedOrigins: ["*"] })]);
    const failure = await send(url, { credentials: "include" });
    expect(failure.result).toBe("blocked");
    expect((await expectCause(failure, "credentials")).fix).toMatch(/^Send it without them[^-]*use-credentials"\.$/);
    expect((await send(url)).result).toBe("200");
  });

  test.each([
    ["cached", "cache", "CORS-S3Origin", {}],
    ["redirect", "redirect", "straight to http://127.0.0.1:9/", {}],
    ["redirect", "redirect", "straight to http://127.0.0.1:9/", { headers: { "x-a": "1" } }],
    ["not-cors", "missing", "key", {}],
    ["not-cors", "private", "public", {}],
    ["preflight-blocked", "no-options", "add OPTIONS", { headers: { "x-a": "1" } }],
    ["invalid-header", "doubles", "one place", {}],
  ])("%s, behind a CDN with the habit %s", async (cause, habit, advice, options) => {
    const { url, front, expectCause } = await setUp([rule(["GET"], { AllowedHeaders: ["*"] })], habit);
    const read = () => send(url, { ...options, cache: "no-store" });
    const failure = await read();
    expect(failure.result).toBe("blocked");
    expect((await expectCause(failure, cause)).fix).toContain(advice);
    front.habit = "none";
    expect((await read()).result).toBe("200");
  });

  test("cached, by the browser after an <img>", async () => {
    const { url, expectCause } = await setUp([rule(["GET"])], "none", { CacheControl: "max-age=600" });
    await devtools.page.evaluate(
      (src) => new Promise((done) => Object.assign(new Image(), { onload: done, onerror: done, src })),
      url,
    );
    const failure = await send(url);
    expect(failure.result).toBe("blocked");
    expect((await expectCause(failure, "cached", { forms: ["console", "har"] })).fix).toContain('{cache: "reload"}');
    expect((await send(url, { cache: "reload" })).result).toBe("200");
  });

  test.each([
    [
      "expired",
      "expired at",
      ({ signedPut }) => signedPut({}, { expiresIn: 60, signingDate: new Date(Date.now() - 120_000) }),
    ],
    [
      "signed with the SDK's default checksum",
      "empty body",
      ({ signedPut, front }) =>
        signedPut({}, {}, new S3Client({ endpoint: front.url, region: "us-east-1", credentials: USERS.owner })),
    ],
    [
      "signed with a header that the script does not send",
      '"cache-control"',
      ({ signedPut }) => signedPut({ CacheControl: "no-store" }, { signableHeaders: new Set(["cache-control"]) }),
    ],
  ])("presigned: %s", async (_name, problem, badUrl) => {
    const setting = await setUp([rule(["PUT"], { AllowedHeaders: ["*"] })], "checksums");
    const failure = await send(await badUrl(setting), UPLOAD);
    expect(failure.result).toBe("blocked");
    expect((await setting.expectCause(failure, "presigned")).problem).toContain(problem);
    expect((await send(await setting.signedPut(), UPLOAD)).result).toBe("200");
  });

  test("presigned: a content type that a version 2 signature lacks", async () => {
    const { url, expectCause } = await setUp([rule(["PUT"], { AllowedHeaders: ["*"] })]);
    const failure = await send(signedV2(url, "PUT"), UPLOAD);
    expect(failure.result).toBe("blocked");
    expect((await expectCause(failure, "presigned")).problem).toContain('"content-type"');
    const success = await send(signedV2(url, "PUT", { type: "image/png" }), UPLOAD);
    expect(success.result).toBe("200");
    await expectCause(success, "allowed", { forms: ["bash"] });
  });

  test("an expired download is not taken for an upload", async () => {
    const { url, why } = await setUp([rule(["GET"])]);
    const failure = await send(signedV2(url, "GET", { seconds: -60 }), { headers: { "x-a": "1" } });
    expect(failure.result).toBe("blocked");
    const result = await why(failure.console, ["--fix", "--yes"]);
    expect(result).toMatchObject({ cause: "presigned", request: { method: "GET" } });
    expect(result.change).toBeUndefined();
  });

  test("--yes allows no write whose method is a guess", async () => {
    const { url, why, fix, bucket } = await setUp([rule(["GET"])]);
    const upload = () => send(signedV2(url, "PUT", { type: "image/png" }), UPLOAD);
    const failure = await upload();
    expect(await why(failure.console, ["--fix", "--yes", "--bucket", bucket])).toMatchObject({
      cause: "no-rule",
      request: { method: "PUT" },
      change: { status: "failed", error: expect.stringContaining("--method PUT") },
    });
    expect((await upload()).result).toBe("blocked");
    await fix(failure.console, ["--method", "PUT"]);
    expect((await upload()).result).toBe("200");
    // The same guess is wrong for this one, and must not be called allowed.
    const removal = await send(signedV2(url, "DELETE"), { method: "DELETE" });
    expect([removal.result, (await why(removal.console)).cause]).toEqual(["blocked", "unknown"]);
  });

  test("a request to a bucket's own address is taken for a form", async () => {
    const { front, bucket, why } = await setUp([rule(["GET"])]);
    const failure = await send(`${front.url}/${bucket}`, { method: "POST", body: "a" });
    expect(await why(failure.console, ["--endpoint", front.url])).toMatchObject({
      cause: "no-rule",
      request: { method: "POST" },
    });
  });

  test("a refused read is not excused by a header that gives no access", async () => {
    const { url, expectCause } = await setUp([rule(["GET"], { AllowedHeaders: ["*"] })], "private");
    const failure = await send(url, { headers: { "content-type": "application/json" } });
    expect(failure.result).toBe("blocked");
    await expectCause(failure, "not-cors");
  });

  test("unknown from the console, where only the HAR shows why a write failed", async () => {
    const { signedPut, front, expectCause } = await setUp([rule(["PUT"], { AllowedHeaders: ["*"] })], "private");
    const url = await signedPut();
    const failure = await send(url, UPLOAD);
    expect(failure.result).toBe("blocked");
    await expectCause(failure, "unknown", { forms: ["console"] });
    await expectCause(failure, "not-cors", { forms: ["har"] });
    front.habit = "none";
    expect((await send(url, UPLOAD)).result).toBe("200");
  });

  test("unreachable", async () => {
    const { url, path, expectCause } = await setUp([rule(["GET"])]);
    const dead = `http://127.0.0.1:${await freePort()}${path}`;
    const failure = await send(dead);
    expect(failure.result).toBe("blocked");
    await expectCause(failure, "unreachable", { forms: ["har", "bash", "fetch"] });
    // This message has neither the URL nor the page in its text.
    await expectCause(failure, "unreachable", {
      forms: ["console"],
      flags: [dead, "--file", "-", "--origin", site.url],
    });
    expect((await send(url)).result).toBe("200");
  });
});
