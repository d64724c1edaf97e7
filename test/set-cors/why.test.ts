// What `why` sends, prints and changes, and what it refuses.
import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { frontOf } from "../support/front.ts";
import { bucketWithObject, ownerClient } from "../support/s3-server.ts";
import { hasTerminal, setCorsAt } from "../support/set-cors.ts";
import { serveForTest } from "../support/store-stand-ins.ts";

const { endpoint } = inject("s3");
const O = "https://example.com";
const OTHER = { AllowedOrigins: ["https://other.example"], AllowedMethods: ["GET"] };

async function setUp() {
  const [{ bucket, path }, setCors] = [await bucketWithObject(ownerClient(endpoint), [OTHER]), setCorsAt(endpoint)];
  const rules = () => setCors.get(bucket);
  return { bucket, path, setCors, rules, why: `why ${endpoint}${path} --origin ${O}` };
}

test("names the host first, and prints a command that fixes it", async () => {
  const { setCors, why } = await setUp();
  const { code, output } = await setCors(`${why} --endpoint ${endpoint} --header x-a`);
  expect([code, output]).toEqual([1, expect.stringMatching(/^Asking 127\.0\.0\.1:\d+ .*\nno-rule: GET from/)]);
  expect(await setCors(/: set-cors (.*)/.exec(output)[1])).toMatchObject({ code: 0 });
  expect(await setCors(`${why} --header x-a`)).toMatchObject({ code: 0, stdout: expect.stringMatching(/^allowed/) });
});

test("--fix needs consent, adds only what is missing, and can be undone", async () => {
  const { setCors, why, rules, bucket } = await setUp();
  expect(await setCors(`${why} --fix`)).toMatchObject({ code: 1, output: expect.stringContaining("Add --yes") });
  expect(await setCors(`${why} --fix --dry-run`)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(`+ GET from ${O}`),
  });
  expect(await rules()).toEqual([OTHER]);
  expect(await setCors(`${why} --fix --yes`)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^no-rule.*\+ GET.*\nallowed/s),
  });
  expect(await rules()).toEqual([OTHER, { AllowedOrigins: [O], AllowedMethods: ["GET"] }]);
  await setCors(`undo ${bucket}`);
  expect(await rules()).toEqual([OTHER]);
});

test.skipIf(!hasTerminal)("on a terminal, --fix asks", async () => {
  const { setCors, why, rules } = await setUp();
  expect(await setCors.onTerminal(`${why} --fix`, { input: "n\n" })).toMatchObject({ code: 1 });
  expect(await rules()).toHaveLength(1);
  expect(await setCors.onTerminal(`${why} --fix`, { input: "y\n" })).toMatchObject({ code: 0 });
  expect(await rules()).toHaveLength(2);
});

test("--fix signs for --endpoint, and never for a host that only the input names", async () => {
  const [{ setCors, path, rules }, front] = [await setUp(), await frontOf(endpoint)];
  const why = `why ${front.url}${path} --origin ${O} --fix --yes`;
  const signed = () => front.requests.filter(({ headers }) => headers.authorization).length;
  for (const flags of ["", ` --endpoint ${endpoint}`])
    expect(await setCors(why + flags)).toMatchObject({ code: 1, output: expect.stringContaining("--bucket") });
  expect([signed(), await rules()]).toEqual([0, [OTHER]]);
  expect(await setCors(`${why} --endpoint ${front.url}`)).toMatchObject({ code: 0 });
  expect(signed()).toBeGreaterThan(0);
});

const chrome = (url) =>
  `Access to fetch at '${url}' from origin '${O}' has been blocked by CORS policy: No 'Access-Control-Allow-Origin' header is present on the requested resource.`;

test("--fix prints an undo that reverts all of its changes, and refuses a --bucket that the URL contradicts", async () => {
  const [{ setCors, path, rules }, other] = [await setUp(), await setUp()];
  const input = ["PUT", "DELETE"]
    .map((method) => `${chrome(endpoint + path + method)}\n${method} ${endpoint + path + method} net::ERR_FAILED`)
    .join("\n");
  expect(await setCors(`why --fix --yes --bucket ${other.bucket}`, { input })).toMatchObject({
    code: 2,
    output: expect.stringContaining("Leave --bucket out"),
  });
  expect(await other.rules()).toEqual([OTHER]);
  const { output } = await setCors("why --fix --yes", { input });
  expect(output.match(/: done\./g)).toHaveLength(2);
  await setCors(/`set-cors (undo .*?)`/.exec(output)[1]);
  expect(await rules()).toEqual([OTHER]);
});

test.each([
  ["{user: 1}", "GET"],
  ["[{…}, {…}]", "GET"],
  ["[upload] running preflight checks", "GET"],
  ["fetch(url, {method: 'PUT'})", "GET"],
  ["fetch('URL', {method: 'PUT'}).then(console.log)", "PUT"],
])("the console line %s does not hide the browser's message", async (line, method) => {
  const { setCors, path } = await setUp();
  const input = `${line.replace("URL", endpoint + path)}\n${chrome(endpoint + path)}`;
  expect(JSON.parse((await setCors("why --json", { input })).stdout)).toMatchObject({
    cause: "no-rule",
    fix: expect.stringContaining(`--method ${method} --merge`),
  });
});

test("a misplaced argument is read or refused, and its secrets are not printed", async () => {
  const { setCors, path } = await setUp();
  const url = `${endpoint}${path}?Signature=PRIVATE`;
  for (const [args, code] of [
    [["why", "--expose", "etag", chrome(url)], 1],
    [["why", "--header", "x-a", `page:1 ${chrome(url)}`], 1],
    [["why", "--file", url], 2],
    [["why", "--expose", url], 2],
    [["why", url, "--origin", O, "--header", "Authorization:", "Bearer", "PRIVATE"], 2],
    [["get", url], 2],
    [["get", "http://me:PRIVATE@127.0.0.1:9/b"], 2],
  ])
    expect(await setCors(args)).toMatchObject({ code, output: expect.not.stringMatching(/private/i) });
});

test("a host that is not named is not asked, even to guess the method", async () => {
  const server = await serveForTest(() => ({ status: 403 }));
  const url = `${server.url}/k?Signature=a`;
  const why = (input) => setCorsAt(endpoint)("why", { input });
  const mixed = `Mixed Content: The page at '${O}/' was loaded over HTTPS, but requested an insecure resource '${url}'.`;
  expect((await why(mixed)).output).toMatch(/^browser-policy/);
  expect(server.requests).toEqual([]);
  expect((await why(chrome(url))).output).toMatch(/^Asking/);
  expect(server.requests).not.toEqual([]);
});

test('--fix never allows the origin "null"', async () => {
  const { setCors, path, rules } = await setUp();
  expect(await setCors(`why ${endpoint}${path} --origin null --fix --yes`)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("sandboxed"),
  });
  expect(await rules()).toEqual([OTHER]);
});

test("follows a redirect within the host, and not one away from it", async () => {
  const allows = { "access-control-allow-origin": "*" };
  const elsewhere = await serveForTest(() => ({ headers: allows }));
  const moves = { "/near": "/here", "/far": `${elsewhere.url}/there?X-Amz-Signature=PRIVATE` };
  const server = await serveForTest(({ url }) =>
    moves[url] ? { status: 302, headers: { ...allows, location: moves[url] } } : { headers: allows },
  );
  const why = (path) => setCorsAt(endpoint)(`why ${server.url}${path} --origin ${O}`);
  expect(await why("/near")).toMatchObject({ code: 0 });
  const { stdout } = await why("/far");
  expect(stdout).toMatch(/^redirect.*\/there\n.*--origin null\.\n$/s);
  expect(elsewhere.requests).toEqual([]);
});

test("sends and prints no password, cookie, header value or body", async () => {
  const server = await serveForTest(() => ({ status: 403, body: "<Code>Odd</Code><Message>PRIVATE</Message>" }));
  const url = server.url.replace("//", "//me:PRIVATE@");
  const input = `curl '${url}/k' -X GET -H 'Origin: ${O}' -H 'Authorization: PRIVATE' -H 'X-HTTP-Method-Override: PRIVATE' -b a=PRIVATE -d PRIVATE`;
  const { output } = await setCorsAt(endpoint)("why", { input });
  expect(output).toContain("with authorization, x-http-method-override, credentials");
  expect(server.requests.length).toBeGreaterThan(0);
  expect(output + JSON.stringify(server.requests)).not.toMatch(/PRIVATE|Basic/);
});

test("of a HAR, in any encoding, it asks once about each kind of failure, and leaves other hosts alone", async () => {
  const [{ setCors, path }, bystander] = [await setUp(), await serveForTest(() => ({}))];
  const entry = (method, url, status, headers = []) => ({
    request: { method, url, headers: [{ name: "Origin", value: O }] },
    response: { status, headers },
  });
  const entries = [
    entry("GET", bystander.url, 200, [{ name: "access-control-allow-origin", value: "*" }]),
    ...["GET", "GET", "DELETE"].map((method, index) => entry(method, `${endpoint}${path}?${index}`, 0)),
  ];
  for (const encoding of ["utf8", "utf16le"]) {
    writeFileSync(join(setCors.home, "site.har"), `\ufeff${JSON.stringify({ log: { entries } })}`, encoding);
    expect(JSON.parse((await setCors("why site.har --json")).stdout)).toMatchObject({
      cause: "no-rule",
      request: { method: "GET" },
      others: [{ cause: "no-rule", request: { method: "DELETE" } }],
    });
  }
  expect(bystander.requests).toEqual([]);
  truncateSync(join(setCors.home, "site.har"), 201 * 2 ** 20);
  expect(await setCors("why site.har")).toMatchObject({ code: 2, output: expect.stringContaining("over 200 MB") });
});

test.each([
  ["why http://127.0.0.1:9/k", "Add its origin"],
  ["why http://127.0.0.1:9/k --origin *", "not one page's origin"],
  [`why http://127.0.0.1:9/k --origin ${O} --yes`, "only with --fix"],
  [`why http://127.0.0.1:9/k --origin ${O} --method options`, "the preflight itself"],
  ["lint my-bucket", "s3://my-bucket"],
  ["why missing.har", "no such file"],
  ["why hello", "no URL"],
  ["why curl http://127.0.0.1:9/k -H a:b", "on stdin"],
  ["why", "empty"],
])("%s is bad usage", async (args, message) => {
  expect(await setCorsAt(endpoint)(args)).toMatchObject({
    code: 2,
    stdout: "",
    output: expect.stringContaining(message),
  });
});
