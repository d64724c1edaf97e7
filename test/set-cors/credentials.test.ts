// Profiles, roles, MFA, programs and SSO, against stand-ins for STS and SSO.
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freePort } from "../../scripts/support/loopback.ts";
import { run } from "../../scripts/support/process.ts";
import { COMMAND, setCorsAt } from "../support/set-cors.ts";
import { NO_RULES, s3Error, serveForTest, writeInHome } from "../support/store-stand-ins.ts";

const ROLE = "arn:aws:iam::123456789012:role/cors";
const CONFIG = `[profile keys]
aws_access_key_id = PROFILE
aws_secret_access_key = dummy
[profile role]
role_arn = ${ROLE}
source_profile = keys
[profile mfa]
role_arn = ${ROLE}
source_profile = keys
mfa_serial = arn:aws:iam::123456789012:mfa/me
[profile orphan]
role_arn = ${ROLE}
source_profile = gone
mfa_serial = arn:aws:iam::123456789012:mfa/me
[profile web]
role_arn = ${ROLE}
web_identity_token_file = token
[profile program]
credential_process = "${process.execPath}" program.cjs hunter2
[profile sso]
sso_session = work
sso_account_id = 123456789012
sso_role_name = cors
[sso-session work]
sso_start_url = https://start.test
sso_region = us-east-1
`;
const inHours = (hours) => new Date(Date.now() + hours * 3_600_000);
const stsError = (code, message) => ({
  status: 403,
  body: `<ErrorResponse><Error><Code>${code}</Code><Message>${message}</Message></Error></ErrorResponse>`,
});

function issueKeys({ url, body }) {
  const json = (value) => ({ body: JSON.stringify(value) });
  if (url.endsWith("/token")) return json({ accessToken: "renewed", expiresIn: 3600 });
  if (url.includes("/federation/"))
    return json({
      roleCredentials: { accessKeyId: "SSO", secretAccessKey: "s", sessionToken: "t", expiration: +inHours(1) },
    });
  const action = new URLSearchParams(body).get("Action");
  const keys = `<AccessKeyId>ROLE</AccessKeyId><SecretAccessKey>s</SecretAccessKey><SessionToken>t</SessionToken><Expiration>${inHours(1).toISOString()}</Expiration>`;
  return {
    body: `<${action}Response><${action}Result><Credentials>${keys}</Credentials></${action}Result></${action}Response>`,
  };
}

const issuerAt = (url) => ({ AWS_ENDPOINT_URL_STS: url, AWS_ENDPOINT_URL_SSO: url, AWS_ENDPOINT_URL_SSO_OIDC: url });

async function setUp({ issue = issueKeys, answer = undefined } = {}) {
  const moved = s3Error(301, "PermanentRedirect", "", { "x-amz-bucket-region": "eu-west-2" });
  const store = await serveForTest(
    ({ url, headers }) =>
      answer ?? (url.startsWith("/far/") && !headers.authorization.includes("eu-west-2") ? moved : NO_RULES),
  );
  const issuer = await serveForTest(issue);
  const setCors = setCorsAt(store.url, issuerAt(issuer.url));
  writeInHome(setCors, ".aws/config", CONFIG);
  writeInHome(setCors, "token", "web-token");
  const signIn = (hours, more) =>
    writeInHome(
      setCors,
      `.aws/sso/cache/${createHash("sha1").update("work").digest("hex")}.json`,
      JSON.stringify({ accessToken: "token", expiresAt: inHours(hours), ...more }),
    );
  const signers = () => [...new Set(store.requests.map(({ headers }) => /=(\w+)\//.exec(headers.authorization)[1]))];
  return { setCors, issuer, signIn, signers };
}

const RENEWABLE = { clientId: "id", clientSecret: "dummy", refreshToken: "dummy" };
const failure = (message) => ({ code: 1, output: expect.stringMatching(message) });

test("AWS_PROFILE wins over exported keys, which is said once and only then", async () => {
  const { setCors, signers } = await setUp();
  const { stdout, output } = await setCors("delete near far", { env: { AWS_PROFILE: "keys" } });
  expect(output.match(/Using the profile "keys".*unset AWS_PROFILE/g)).toHaveLength(1);
  expect([stdout, output.includes("WARNING"), signers()]).toEqual(["", false, ["PROFILE"]]);
  expect((await setCors("get b --profile keys")).output).toBe("[]\n");
  expect((await setCors("get b")).output).toBe("[]\n");
  expect(signers()).toEqual(["PROFILE", "S3RVER"]);
});

test("a missing profile is named, as are missing keys", async () => {
  const { setCors } = await setUp();
  expect(await setCors("get b --profile typo")).toMatchObject(failure(/"typo" from --profile is not in/));
  expect(await setCors("get b --profile orphan")).toMatchObject(failure(/^[^\n]*"gone" from source_profile[^\n]*\n$/));
  expect(await setCors("get b", { env: { AWS_ACCESS_KEY_ID: "" } })).toMatchObject(failure(/Set AWS_ACCESS_KEY_ID/));
});

test("a role is assumed once for all buckets and regions", async () => {
  const { setCors, issuer, signers } = await setUp();
  expect(await setCors("delete near far other --profile role")).toMatchObject({ code: 0 });
  expect([issuer.requests.length, signers()]).toEqual([1, ["ROLE"]]);
});

test.each([
  ["role", stsError("AccessDenied", "Not authorized"), /trust policy/],
  ["role", stsError("ExpiredToken", "Expired"), /session token has expired/],
  ["role", { body: "<html></html>", status: 404 }, /not that of STS/],
  ["web", stsError("InvalidIdentityToken", "Bad"), /new web identity token/],
])("a refusal by STS is not put down to S3: %s %#", async (profile, refusal, advice) => {
  const { setCors, issuer } = await setUp({ issue: () => refusal });
  const result = await setCors(`delete near far --force --profile ${profile}`);
  expect(result).toMatchObject(failure(advice));
  expect(result.output).toContain(`Cannot assume the role ${ROLE}`);
  expect(result.output).not.toMatch(/BucketCORS|may have gone through/);
  expect(issuer.requests).toHaveLength(1);
});

test("without a terminal, a profile with MFA says how to go on", async () => {
  const { setCors, issuer } = await setUp();
  expect(await setCors("get b --profile mfa")).toMatchObject(failure(/no terminal.*export-credentials --profile mfa/));
  expect(issuer.requests).toEqual([]);
});

test.skipIf(process.platform !== "linux" || !existsSync("/usr/bin/script"))(
  "on a terminal, the MFA code is asked for once",
  async () => {
    const wrong = stsError("AccessDenied", "MultiFactorAuthentication failed with invalid MFA one time pass code.");
    const { setCors, signers } = await setUp({
      issue: (request) => (request.body.includes("TokenCode=123456") ? issueKeys(request) : wrong),
    });
    const typing = (input) =>
      run("script", ["-qec", `${process.execPath} ${COMMAND} delete near far --profile mfa`, "/dev/null"], {
        env: setCors.env,
        input,
      });
    const results = [await typing("123456\n"), await typing("654321\n"), await typing("12\n")];
    expect(results).toMatchObject([{ code: 0 }, failure(/next MFA code/), failure(/six digits/)]);
    for (const { output } of results) expect(output.match(/MFA code for/g)).toHaveLength(1);
    expect(signers()).toEqual(["ROLE"]);
  },
);

test("a credential_process runs once, may outlast a request's limit, and has its failure shown", async () => {
  const runWith = async (source) => {
    const { setCors } = await setUp();
    writeInHome(setCors, "program.cjs", `require("fs").appendFileSync("runs", "x"); ${source}`);
    const result = await setCors("delete near far --profile program");
    expect(readFileSync(join(setCors.home, "runs"), "utf8")).toBe("x");
    expect(result.output).not.toContain("hunter2");
    return result;
  };
  const keys = JSON.stringify({ Version: 1, AccessKeyId: "PROGRAM", SecretAccessKey: "dummy" });
  expect(
    await Promise.all([
      runWith(`setTimeout(() => console.log('${keys}'), 15_500)`),
      runWith('console.error("The vault is locked"); process.exit(1)'),
      runWith('console.log("hunter2")'),
    ]),
  ).toMatchObject([
    { code: 0, output: expect.stringContaining("Waiting for the credential_process") },
    failure(/credential_process of the profile "program" failed: The vault is locked/),
    failure(/invalid JSON/),
  ]);
});

test("an SSO session that is missing, expired or revoked says how to sign in", async () => {
  let revoked = false;
  const refusal = { status: 401, headers: { "x-amzn-errortype": "UnauthorizedException" }, body: "{}" };
  const { setCors, signIn } = await setUp({ issue: (request) => (revoked ? refusal : issueKeys(request)) });
  const get = () => setCors("get b --profile sso");
  const signInAgain = failure(/Run: aws sso login --profile sso/);
  expect(await get()).toMatchObject(signInAgain);
  signIn(-1);
  expect(await get()).toMatchObject(signInAgain);
  signIn(1);
  expect(await get()).toMatchObject({ code: 0 });
  revoked = true;
  expect(await get()).toMatchObject(signInAgain);
});

test("an expired session token says what to do", async () => {
  const { setCors } = await setUp({ answer: s3Error(400, "ExpiredToken") });
  expect(await setCors("get b")).toMatchObject(failure(/session token has expired.*Get new temporary keys/));
});

test.each([
  ["role", 1],
  ["web", 1],
  ["sso", 2],
])("the keys of the profile %s are fetched through the proxy", async (profile, calls) => {
  const { setCors, issuer, signIn } = await setUp();
  signIn(-1, RENEWABLE);
  const through = (HTTP_PROXY) =>
    setCors(`get b --profile ${profile}`, { env: { ...issuerAt("http://issuer.test"), HTTP_PROXY } });
  expect(await through(`127.0.0.1:${await freePort()}`)).toMatchObject(
    failure(/^Cannot fetch credentials. Cannot reach http:\/\/issuer.test through the proxy/),
  );
  expect(await through(issuer.url)).toMatchObject({ code: 0 });
  expect(issuer.requests.map(({ url }) => new URL(url).host)).toEqual(Array(calls).fill("issuer.test"));
});

test("a container's credentials are not fetched through the proxy", async () => {
  const keys = { AccessKeyId: "CONTAINER", SecretAccessKey: "s", Token: "t", Expiration: inHours(1) };
  const { setCors, issuer, signers } = await setUp({ issue: () => ({ body: JSON.stringify(keys) }) });
  const proxy = await serveForTest(() => ({ status: 502 }));
  const env = { AWS_ACCESS_KEY_ID: "", AWS_CONTAINER_CREDENTIALS_FULL_URI: issuer.url, HTTP_PROXY: proxy.url };
  expect(await setCors("get b", { env })).toMatchObject({ code: 0 });
  expect([signers(), proxy.requests]).toEqual([["CONTAINER"], []]);
});
