// Merging, removing an origin, and going back, against an S3 server.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { bucketWithObject, ownerClient } from "../support/s3-server.ts";
import { COMMAND, hasTerminal, setCorsAt } from "../support/set-cors.ts";
import { bucketStandIn, serveForTest } from "../support/store-stand-ins.ts";

const { endpoint } = inject("s3");
const [A, B] = ["https://a.example.com", "https://b.example.com"];
const reading = (...AllowedOrigins) => ({ AllowedOrigins, AllowedMethods: ["GET"] });

async function setUp(...rules) {
  const [{ bucket }, setCors] = [await bucketWithObject(ownerClient(endpoint), rules), setCorsAt(endpoint)];
  const origins = async () => (await setCors.get(bucket)).map((rule) => rule.AllowedOrigins.join(" "));
  return { bucket, setCors, origins };
}

test("what a merge adds is not hidden by an earlier rule, and test sees the difference", async () => {
  const { bucket, setCors } = await setUp(reading("*"));
  const code = async (request) => (await setCors(`test ${bucket} --origin ${request}`)).code;
  const requests = [`${A} --method PUT --header x-a --expose etag`, `${A} --expose etag`, A, B, `${B} --method PUT`];
  expect(await Promise.all(requests.map(code))).toEqual([1, 1, 0, 0, 1]);
  await setCors(`${bucket} --origin ${A} --preset upload --merge`);
  expect(await Promise.all(requests.map(code))).toEqual([0, 0, 0, 0, 1]);
  expect(await code(`${B} --credentials`)).toBe(1);
  expect((await setCors(`${bucket} --origin ${A} --preset upload --merge`)).output).toContain("no change");
});

test("--remove-origin takes out each spelling, and says what a wildcard still allows", async () => {
  const { bucket, setCors, origins } = await setUp(reading(A, B), reading(`${A}/`), reading("https://*.example.org"));
  expect(await setCors(`${bucket} --remove-origin ${A}`)).toMatchObject({ code: 0 });
  expect(await origins()).toEqual([B, "https://*.example.org"]);
  expect(await setCors(`${bucket} --remove-origin ${A}`)).toMatchObject({
    code: 0,
    output: expect.stringContaining("no rule has"),
  });
  expect(await setCors(`${bucket} --remove-origin https://c.example.org`)).toMatchObject({
    code: 1,
    output: expect.stringContaining("'https://*.example.org'"),
  });
  await setCors(`${bucket} --remove-origin ${B} https://*.example.org`);
  expect(await origins()).toEqual([]);
});

test("lints a live bucket", async () => {
  const { bucket, setCors } = await setUp(reading(`${A}/`));
  expect(await setCors(`lint s3://${bucket}`)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("ends in a slash"),
  });
  await setCors(`delete ${bucket}`);
  expect(await setCors(`lint s3://${bucket}`)).toMatchObject({ code: 0, stdout: "" });
});

test("lists backups and restores a chosen one, whatever it holds", async () => {
  const { bucket, setCors, origins } = await setUp(reading("$SITE"));
  for (const origin of [A, B]) await setCors(`${bucket} --origin ${origin}`);
  expect((await setCors(`undo ${bucket} --list`)).stdout).toMatch(
    /^2 .*\n +GET, HEAD from https:..a.*\n1 .*\n +GET from \$SITE\n$/,
  );
  expect(await setCors(`undo ${bucket} --to 3`)).toMatchObject({ code: 2, output: expect.stringContaining("--list") });
  expect(await origins()).toEqual([B]);
  expect(await setCors(`undo ${bucket} --to 1`)).toMatchObject({ code: 0 });
  expect(await origins()).toEqual(["$SITE"]);
});

test.each([
  ["SIGINT", false, A],
  ["SIGKILL", false, A],
  ["SIGINT", true, B],
])("after %s during a write (landed: %s), undo reverts the last real change", async (signal, lands, restored) => {
  const store = bucketStandIn();
  let child = null;
  const server = await serveForTest((request) => {
    if (!child || request.method !== "PUT") return store(request);
    if (lands) store(request);
    child.kill(signal);
    return new Promise(() => {});
  });
  const setCors = setCorsAt(server.url);
  for (const origin of [A, B]) await setCors(`bucket --origin ${origin}`);
  child = spawn(process.execPath, [COMMAND, "bucket", "--origin", "https://c.example.com"], { env: setCors.env });
  const [said, ending] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
  expect([ending[1], said.join("").includes("may have gone through")]).toEqual([signal, signal === "SIGINT"]);
  child = null;
  await setCors("undo bucket");
  expect(await setCors.get("bucket")).toMatchObject([{ AllowedOrigins: [restored] }]);
});

test("a * that the shell expanded is refused, and a quoted one is stored", async () => {
  const { bucket, setCors, origins } = await setUp();
  for (const name of ["README", "a b.json"]) writeFileSync(join(setCors.home, name), "");
  for (const flag of ["--header", "--expose", "--origin"]) {
    const result = await setCors([bucket, "--origin", A, flag, "a b.json", "README", "--merge"]);
    expect(result).toMatchObject({ code: 2, output: expect.stringContaining(`${flag} '*'`) });
  }
  expect(await origins()).toEqual([]);
  await setCors(`${bucket} --origin ${A} --header *`);
  expect(await setCors.get(bucket)).toMatchObject([{ AllowedHeaders: ["*"] }]);
});

test.skipIf(!hasTerminal)(
  "each bucket's question follows its own diff, and nothing comes before the answer",
  async () => {
    const buckets = await Promise.all([1, 2, 3].map(async () => (await setUp(reading(A))).bucket));
    const setCors = setCorsAt(endpoint);
    const child = spawn(...setCors.terminalCommand(`${buckets.join(" ")} --origin ${B}`), {
      env: { ...setCors.env, NO_COLOR: "1" },
    });
    let [screen, answered] = ["", 0];
    child.stdout.on("data", (text) => {
      screen += text;
      // Slowly, so that the other buckets have time to butt in.
      for (; answered < screen.split("[y/N]").length - 1; answered++) setTimeout(() => child.stdin.write("y\n"), 500);
    });
    expect(await once(child, "close")).toEqual([0, null]);
    expect(
      screen.match(/(b-\w+):\r\n- .*\r\n\+ .*\r\nThis takes access away on \1\. Go on\? \[y\/N\] y\r\n/g),
    ).toHaveLength(3);
  },
);
