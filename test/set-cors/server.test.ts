// The built command against an S3 server that is somebody else's work.
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PutBucketPolicyCommand } from "@aws-sdk/client-s3";
import { describe, expect, inject, test } from "vitest";
import { createBucket, keysOf, ownerClient } from "../support/s3-server.ts";
import { hasTerminal, setCorsAt } from "../support/set-cors.ts";

const { endpoint, isCeph } = inject("s3");
const owner = ownerClient(endpoint);
const [A, B] = ["https://a.example.com", "https://b.example.com"];

async function setUp(origin) {
  const [setCors, bucket] = [setCorsAt(endpoint), await createBucket(owner)];
  if (origin) expect(await setCors(`${bucket} --origin ${origin}`)).toMatchObject({ code: 0 });
  const origins = async () => (await setCors.get(bucket)).flatMap((rule) => rule.AllowedOrigins);
  return { setCors, bucket, origins };
}

test("sets with a diff, backs up privately, and undoes back to no rules", async () => {
  const { setCors, bucket, origins } = await setUp();
  expect(await setCors.get(bucket)).toEqual([]);
  const set = await setCors(`s3://${bucket}/ --origin ${A} --method get --endpoint ${endpoint}/`);
  expect(set).toMatchObject({ code: 0, stdout: `${bucket}:\n+ GET from ${A}\n` });
  const backup = /\/\S+\.json/.exec(set.output)[0];
  expect(statSync(backup).mode & 0o777).toBe(0o600);
  expect(JSON.parse(readFileSync(backup, "utf8"))).toMatchObject({ version: 1, endpoint, bucket, rules: [] });
  await setCors(`undo ${bucket}`);
  expect(await origins()).toEqual([]);
  await setCors(`undo ${bucket}`);
  expect(await origins()).toEqual([A]);
});

test("a repeat or a dry run leaves the rules and the backup alone", async () => {
  const { setCors, bucket, origins } = await setUp(`${B} ${A}`);
  expect(JSON.parse((await setCors(`${bucket} --origin ${B},${A} --json`)).stdout).results).toMatchObject([
    { status: "unchanged" },
  ]);
  expect((await setCors(`delete ${bucket} --dry-run`)).stdout).toContain("- GET, HEAD from");
  expect(await origins()).toHaveLength(2);
  await setCors(`undo ${bucket}`);
  expect(await origins()).toEqual([]);
});

test("merges from stdin, deletes, and undoes the delete", async () => {
  const { setCors, bucket, origins } = await setUp(A);
  await setCors(`${bucket} --merge --file -`, { input: `AllowedOrigins: ${B}\nAllowedMethods: get` });
  expect(await origins()).toEqual([A, B]);
  await setCors(`delete ${bucket}`);
  expect(await origins()).toEqual([]);
  await setCors(`undo ${bucket}`);
  expect(await origins()).toEqual([A, B]);
});

test("undo reads a backup of format 1, and refuses a newer or damaged one", async () => {
  const { setCors, bucket, origins } = await setUp();
  expect(await setCors(`undo ${bucket}`)).toMatchObject({ code: 1, output: expect.stringContaining("no backup") });
  const [{ backup }] = JSON.parse((await setCors(`${bucket} --origin ${A} --json`)).stdout).results;
  const stored = `{"version":1,"endpoint":"e","bucket":"b","savedAt":"2026-12-21T00:00:00.000Z","rules":[{"AllowedOrigins":["${B}"],"AllowedMethods":["GET"]}]}`;
  for (const content of [stored.replace(":1,", ":2,"), stored.slice(0, 90), '{"version":1}']) {
    writeFileSync(backup, content);
    expect(await setCors(`undo ${bucket}`)).toMatchObject({ code: 1, output: expect.stringContaining(backup) });
  }
  expect(await origins()).toEqual([A]);
  writeFileSync(backup, stored);
  await setCors(`undo ${bucket}`);
  expect(await origins()).toEqual([B]);
});

test("stops when no backup can be saved, unless forced", async () => {
  const { setCors, bucket, origins } = await setUp(A);
  const env = { XDG_STATE_HOME: join(setCors.home, "a-file") };
  writeFileSync(env.XDG_STATE_HOME, "");
  expect(await setCors(`${bucket} --origin ${B}`, { env })).toMatchObject({
    code: 1,
    output: expect.stringContaining("--force"),
  });
  expect(await origins()).toEqual([A]);
  await setCors(`${bucket} --origin ${B} --force`, { env });
  expect(await origins()).toEqual([B]);
});

test("one missing bucket does not stop the rest", async () => {
  const buckets = await Promise.all(Array.from({ length: 20 }, () => createBucket(owner)));
  const { code, stdout, output } = await setCorsAt(endpoint)(["no-such-bucket", ...buckets, "--origin", A, "--json"]);
  expect(code).toBe(1);
  expect(JSON.parse(stdout).results.map(({ status }) => status)).toEqual(["failed", ...buckets.map(() => "changed")]);
  expect(output).toMatch(/does not exist[\s\S]*\[21\/21\]|\[21\/21\].*does not exist/);
});

test("test sends a real preflight, with or without keys", async () => {
  const { setCors, bucket } = await setUp(A);
  const allowed = await setCors(`test ${bucket} --origin ${A}`, {
    env: { AWS_ACCESS_KEY_ID: "", AWS_SECRET_ACCESS_KEY: "" },
  });
  expect(allowed).toMatchObject({ code: 0, output: expect.stringContaining("Vary") });
  const refused = await setCors(`test ${bucket} --origin ${A} --method PUT`);
  expect(refused).toMatchObject({ code: 1, stdout: expect.stringMatching(/HTTP 403[\s\S]*add method PUT/) });
});

test.skipIf(!hasTerminal)("on a terminal, it asks only before taking access away", async () => {
  const { setCors, bucket, origins } = await setUp(A);
  const typing = (input, args) => setCors.onTerminal(`${bucket} ${args}`, { input });
  expect(await typing("n\n", `--origin ${B}`)).toMatchObject({
    code: 1,
    output: expect.stringContaining("\x1b[31m- GET"),
  });
  expect(await origins()).toEqual([A]);
  expect((await typing("", `--origin ${B} --merge`)).output).not.toContain("[y/N]");
  expect((await typing("y\n", `--origin ${B}`)).output).toContain("[y/N]");
  expect(await origins()).toEqual([B]);
  await typing("", `--origin ${A} --yes`);
  expect(await origins()).toEqual([A]);
});

describe.skipIf(!isCeph)("with signatures and policies checked", () => {
  const allowGuest = (Bucket, ...actions) => {
    const Statement = [
      {
        Effect: "Allow",
        Principal: { AWS: ["arn:aws:iam:::user/guest"] },
        Action: actions,
        Resource: [`arn:aws:s3:::${Bucket}`],
      },
    ];
    return owner.send(
      new PutBucketPolicyCommand({ Bucket, Policy: JSON.stringify({ Version: "2012-10-17", Statement }) }),
    );
  };
  const asGuest = { env: keysOf("guest") };

  test("a wrong secret is named as the cause", async () => {
    const { setCors, bucket } = await setUp(A);
    const result = await setCors(`get ${bucket}`, { env: { AWS_SECRET_ACCESS_KEY: "wrong" } });
    expect(result).toMatchObject({ code: 1, output: expect.stringContaining("does not accept the keys") });
  });

  test("keys for CORS alone are enough", async () => {
    const { setCors, bucket, origins } = await setUp(A);
    await allowGuest(bucket, "s3:GetBucketCORS", "s3:PutBucketCORS");
    expect(await setCors(`${bucket} --origin ${B} --region eu-west-3`, asGuest)).toMatchObject({ code: 0 });
    expect(await origins()).toEqual([B]);
  });

  test("keys that cannot read need --force, and cannot merge", async () => {
    const { setCors, bucket, origins } = await setUp(A);
    await allowGuest(bucket, "s3:PutBucketCORS");
    for (const flags of ["", " --merge --force"]) {
      expect(await setCors(`${bucket} --origin ${B}${flags}`, asGuest)).toMatchObject({
        code: 1,
        output: expect.stringContaining("s3:GetBucketCORS"),
      });
    }
    expect(await origins()).toEqual([A]);
    expect(await setCors(`${bucket} --origin ${B} --force`, asGuest)).toMatchObject({ code: 0 });
    expect(await origins()).toEqual([B]);
  });

  test("a refused write does not bury the last backup", async () => {
    const { setCors, bucket, origins } = await setUp(A);
    await allowGuest(bucket, "s3:GetBucketCORS");
    expect((await setCors(`${bucket} --origin ${B}`, asGuest)).output).toContain("s3:PutBucketCORS");
    await setCors(`undo ${bucket}`);
    expect(await origins()).toEqual([]);
  });
});
