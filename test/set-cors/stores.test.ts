// What no local server does, from a stand-in: redirects, delays, checksums and other stores' errors.
import { createHash } from "node:crypto";
import { expect, test, vi } from "vitest";
import { changeBucket } from "../../scripts/set-cors/change-bucket.ts";
import { explain } from "../../scripts/set-cors/store-errors.ts";
import { freePort } from "../../scripts/support/loopback.ts";
import { EXPLAINED, POLICY_DENIAL } from "../support/aws-denial.ts";
import { scratchFolder } from "../support/scripts.ts";
import { setCorsAt } from "../support/set-cors.ts";
import { bucketStandIn, NO_RULES, s3Error, serveForTest } from "../support/store-stand-ins.ts";

const SET = "bucket --origin https://example.com";

async function standIn(intercept) {
  const server = await serveForTest(bucketStandIn(intercept));
  return {
    ...server,
    setCors: setCorsAt(server.url),
    methods: () => server.requests.map(({ method }) => method).join(" "),
  };
}

test("sends Content-MD5 and no other checksum, and no write when nothing changes", async () => {
  const { setCors, requests, methods } = await standIn();
  await setCors(SET);
  await setCors(SET);
  expect(methods()).toBe("GET PUT GET GET");
  const { headers, body } = requests[1];
  expect(headers["content-md5"]).toBe(createHash("md5").update(body).digest("base64"));
  expect(Object.keys(headers).join()).not.toContain("checksum");
});

test.each([
  ["a redirect", s3Error(301, "PermanentRedirect", "", { "x-amz-bucket-region": "eu-west-2" })],
  ["a signing error", s3Error(400, "AuthorizationHeaderMalformed", "<Region>eu-west-2</Region>")],
])("finds the region from %s", async (_name, refusal) => {
  const { setCors, methods } = await standIn(
    ({ headers }) => !headers.authorization.includes("/eu-west-2/") && refusal,
  );
  expect(await setCors(SET)).toMatchObject({ code: 0 });
  expect(methods()).toBe("GET GET PUT GET");
});

test("a service control policy is named as the cause, and a missing permission still is", async () => {
  const deniedWith = async (message) =>
    (await standIn(() => s3Error(403, "AccessDenied", `<Message>${message}</Message>`))).setCors(SET);
  const byPolicy = await deniedWith(`${"long names ".repeat(30)}${POLICY_DENIAL}`);
  expect(byPolicy).toMatchObject({ code: 1, output: expect.stringMatching(EXPLAINED) });
  expect(byPolicy.output).not.toMatch(/--force|They need/);
  expect((await deniedWith("Access Denied")).output).toMatch(/They need s3:GetBucketCORS. --force/);
});

test("polls until the store agrees", async () => {
  let reads = 0;
  const { setCors, methods } = await standIn(({ method }) => method === "GET" && ++reads <= 3 && NO_RULES);
  expect(await setCors(SET)).toMatchObject({ code: 0 });
  expect(methods()).toBe("GET PUT GET GET GET");
});

test("a store that never agrees is a failure", async () => {
  vi.stubEnv("XDG_STATE_HOME", scratchFolder());
  const store = { identity: "stand-in", read: async () => [], write: async () => {} };
  const outcome = await changeBucket(store, "b", [{ allowedOrigins: ["*"], allowedMethods: ["GET"] }], {
    json: true,
    patienceMs: 0,
  });
  expect(outcome).toMatchObject({ status: "failed", error: expect.stringContaining("still shows other rules") });
});

test.each([
  [s3Error(501, "NotImplemented"), "MINIO_API_CORS_ALLOW_ORIGIN"],
  [s3Error(400, "MalformedXML", "", { server: "MinIO" }), "MINIO_API_CORS_ALLOW_ORIGIN"],
  [s3Error(400, "InvalidRequest", "<Message>The bucket contains B2 Native CORS rules.</Message>"), "b2 bucket update"],
  [s3Error(400, "Odd", "<Message>\x9b2J</Message>"), "\\u009b2J"],
  [{ status: 502, body: "<html><p>Bad gateway</html>" }, "not S3's"],
])("explains a refused write: %#", async (answer, message) => {
  const { setCors } = await standIn(({ method }) => method === "PUT" && answer);
  expect(await setCors(SET)).toMatchObject({ code: 1, output: expect.stringContaining(message) });
});

test.each([
  ["Backblaze B2's code", s3Error(404, "NoSuchCorsConfiguration")],
  ["a 204", { status: 204 }],
  ["an empty list", { body: '<?xml version="1.0"?>\n<CORSConfiguration></CORSConfiguration>' }],
  ["an empty element", { body: '<CORSConfiguration xmlns="http://s3.amazonaws.com/doc/2006-03-01/"/>' }],
])("a first write takes %s for no rules", async (_name, noRules) => {
  let calls = 0;
  const { setCors, methods } = await standIn(() => ++calls === 1 && noRules);
  expect(await setCors(SET)).toMatchObject({ code: 0 });
  expect(methods()).toBe("GET PUT GET");
});

test("a web page is not taken for a bucket without rules", async () => {
  const { setCors } = await standIn(() => ({ body: "<html><body>Sign in</body></html>" }));
  expect(await setCors("get bucket")).toMatchObject({ code: 1, stdout: "" });
});

test("--force does not write where the endpoint already names the bucket", async () => {
  const { setCors, methods } = await standIn(() => s3Error(404, "NoSuchKey"));
  expect(await setCors(`${SET} --force`)).toMatchObject({
    code: 1,
    output: expect.stringContaining("out of --endpoint"),
  });
  expect(methods()).toBe("GET");
});

test("after a write that ended in a server error, undo reverts the last real change", async () => {
  let failing = false;
  const { setCors } = await standIn(({ method }) => failing && method === "PUT" && s3Error(500, "InternalError"));
  await setCors("bucket --origin https://a.com");
  await setCors("bucket --origin https://b.com");
  failing = true;
  expect((await setCors("bucket --origin https://c.com")).output).toContain("may have gone through");
  failing = false;
  await setCors("undo bucket");
  expect(await setCors.get("bucket")).toMatchObject([{ AllowedOrigins: ["https://a.com"] }]);
});

test("R2's refusal names the kind of token", () => {
  const answer = { code: "AccessDenied", status: 403, message: "", server: "" };
  expect(explain(answer, "read", "b", "https://x.r2.cloudflarestorage.com").message).toContain("Admin Read & Write");
  expect(explain(answer, "read", "b", undefined).message).toContain("s3:GetBucketCORS");
});

test("a dead endpoint and a silent one end in a message", async () => {
  const dead = setCorsAt(`http://127.0.0.1:${await freePort()}`);
  expect(await dead("get b")).toMatchObject({
    code: 1,
    output: expect.stringMatching(/^Cannot reach .*ECONNREFUSED.*\n$/),
  });
  const { setCors } = await standIn(() => new Promise(() => {}));
  expect(await setCors("get b")).toMatchObject({ code: 1, output: expect.stringContaining("timed out") });
});

test("a redirected preflight is reported, not followed", async () => {
  const redirect = {
    status: 307,
    headers: { location: "https://bucket.s3.eu-west-2.amazonaws.com/", "x-amz-bucket-region": "eu-west-2" },
  };
  const { setCors, requests } = await standIn(({ method }) => method === "OPTIONS" && redirect);
  const result = await setCors("test bucket --origin https://example.com --method PUT");
  expect(result).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("https://bucket.s3.eu-west-2.amazonaws.com/"),
  });
  expect(
    requests.filter(({ method }) => method === "OPTIONS").map(({ url, headers }) => [url, headers.authorization]),
  ).toEqual([["/bucket/", undefined]]);
});
