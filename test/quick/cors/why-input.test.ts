// What browsers other than Chromium give, and inputs as people paste them. Chromium's own are in test/set-cors.
import { expect, test } from "vitest";
import { readConsole } from "../../../scripts/set-cors/why/input/console.ts";
import { readCurl } from "../../../scripts/set-cors/why/input/curl.ts";
import { readFetchCall } from "../../../scripts/set-cors/why/input/fetch-call.ts";
import { readHar } from "../../../scripts/set-cors/why/input/har.ts";
import { harEntries } from "../../../scripts/set-cors/why/input/har-entries.ts";
import { completeRequest, originOf } from "../../../scripts/set-cors/why/request.ts";
import { signatureFinding } from "../../../scripts/set-cors/why/signature.ts";
import { knownPlace, placeUnder } from "../../../scripts/set-cors/why/stores.ts";

const [U, O] = ["https://b.s3.amazonaws.com/a(1).png?v=1", "https://example.com"];
const firefox = (reason, status = "") =>
  `Cross-Origin Request Blocked: The Same Origin Policy disallows reading the remote resource at ${U}. (Reason: ${reason}).${status && ` Status code: ${status}.`}`;
const MISSING = "CORS header ‘Access-Control-Allow-Origin’ missing";
const chrome = (url, via = "") =>
  `Access to fetch at '${url}' ${via}from origin '${O}' has been blocked by CORS policy: No 'Access-Control-Allow-Origin' header is present on the requested resource.`;

test.each([
  [firefox(MISSING, 200), { origin: undefined, seen: { stage: "response", status: 200, maybeCached: true } }],
  [firefox(MISSING, 403), { seen: { stage: undefined, status: undefined, maybeCached: false } }],
  [`${firefox(MISSING, 403)}\n${firefox("CORS request did not succeed", "(null)")}`, { seen: { stage: "preflight" } }],
  [
    firefox(
      "header ‘x-a’ is not allowed according to header ‘Access-Control-Allow-Headers’ from CORS preflight response",
    ),
    { headers: ["x-a"] },
  ],
  [
    firefox("Credential is not supported if the CORS header ‘Access-Control-Allow-Origin’ is ‘*’").replace(U, `‘${U}’`),
    { credentials: true },
  ],
  [`Anfrage blockiert: Lesen der Ressource auf ${U}. (Grund: CORS-Kopfzeile 'Access-Control-Allow-Origin' fehlt).`, {}],
  [
    `[Error] Origin ${O} is not allowed by Access-Control-Allow-Origin. Status code: 200\n[Error] Fetch API cannot load ${U} due to access control checks.`,
    { origin: O, seen: { status: 200 } },
  ],
  [
    `Preflight response is not successful. Status code: 403\nXMLHttpRequest cannot load ${U} due to access control checks.`,
    { seen: { stage: "preflight" } },
  ],
  [
    `Failed to load ${U}: No 'Access-Control-Allow-Origin' header is present. Origin '${O}' is therefore not allowed access.`,
    { origin: O },
  ],
  [
    `index.html:1 ${chrome(U)}\napp.js:9 PUT ${U} net::ERR_FAILED 403 (Forbidden)\n  at ${O}/app.js:9:1`,
    { method: "PUT", seen: { status: 403 } },
  ],
  [chrome(U).replace(" from origin", "\n   from origin").replaceAll("'", "’"), { origin: O }],
  [chrome(U, `(redirected from '${O}/files/1') `), { origin: O }],
  [chrome(U, "(redirected from 'https://api.example.com/1') "), { origin: "null", seen: { redirected: true } }],
  [
    `Mixed Content: The page at '${O}/a' was loaded over HTTPS, but requested an insecure resource '${U}'.`,
    { seen: { policy: "mixed-content" } },
  ],
  [`Refused to get unsafe header "ETag"\n${U}`, { expose: ["ETag"] }],
  [`<${U}>`, { seen: undefined }],
])("reads the console message %#", (text, evidence) => {
  expect(readConsole(text)).toMatchObject([{ url: U, ...evidence }]);
});

test("each of several messages keeps its own facts", () => {
  const other = chrome("https://c.example/x").replace("No 'Access", "Response to preflight request: No 'Access");
  expect(readConsole(`${chrome(U)}\n${other}`).map(({ seen }) => seen.stage)).toEqual(["response", "preflight"]);
});

test.each([
  [
    `curl '${U}' --compressed -X POST -H 'Origin: ${O}' -H 'Content-Type: text/plain' -H 'Priority: u=0' -H 'TE: trailers'`,
    { method: "POST", headers: [] },
  ],
  [`curl.exe ^"${U}^" ^\n  -H ^"Origin: ${O}^" ^\n  -H ^"X-A: ^\\^"1^\\^"^"`, { method: "GET", headers: ["x-a"] }],
  [
    `curl "${U}" -H "Origin: ${O}" -H "Pragma: no-cache" -H "Cache-Control: no-cache" -H "authority: b"`,
    { headers: [] },
  ],
  [
    `curl '${U}' -H 'Origin: ${O}' -H 'Cache-Control: no-cache' -H 'x-empty;'`,
    { headers: ["cache-control", "x-empty"] },
  ],
  [
    `curl -d 'https://decoy.example' -u a:b -b c=d -e ${O} '${U}'`,
    { method: "POST", headers: ["authorization"], credentials: true },
  ],
  [
    `curl -XOPTIONS '${U}' -H 'origin: ${O}' -H 'Access-Control-Request-Method: PUT' -H 'Access-Control-Request-Headers: x-a,x-b'`,
    { method: "PUT", headers: ["x-a", "x-b"] },
  ],
  [`curl '${U}' -H 'Origin: ${O}' -H "x-a: $(touch x) \`id\`" -T file`, { method: "PUT", headers: ["x-a"] }],
])("reads the curl command %#", (text, evidence) => {
  expect(readCurl(text)).toMatchObject({ url: U, origin: O, ...evidence });
});

test("reads a fetch call that a person wrote", () => {
  const call = `fetch('${U}', { // upload\n method: 'put', credentials: "include", body: JSON.stringify({ method: "GET" }), headers: { 'Content-Type': file.type, Accept: "*/*" } })`;
  expect(readFetchCall(call)).toMatchObject({ url: U, method: "PUT", headers: ["content-type"], credentials: true });
});

test.each([
  [readCurl, `curl '${U}' -H 'Cookie: a`, "never closed"],
  [readCurl, `curl '${U}' ;\ncurl '${O}'`, "several"],
  [readCurl, "curl -X PUT", "no http"],
  [readFetchCall, "fetch(url)", "not written out"],
  [readFetchCall, `fetch("${U}" + key)`, "not written out"],
  [readFetchCall, `fetch("${U}", { "headers": {`, "cut short"],
  [readConsole, `Origin ${O} is not allowed by Access-Control-Allow-Origin.`, "does not name the request's URL"],
  [readConsole, `AllowedOrigins: [${O}]`, "set-cors lint"],
])("refuses %#", (read, text, message) => {
  expect(() => read(text)).toThrow(message);
});

const pairs = (record) => Object.entries(record).map(([name, value]) => ({ name, value }));
const entry = (url, status, sent = { Origin: O }, got = {}, more = {}) => ({
  request: { method: "GET", url, headers: pairs(sent) },
  response: { status, headers: pairs(got), ...more },
});
const har = (...entries) => Buffer.from(JSON.stringify({ log: { pages: [{ id: "entries" }], entries } }));
const ALLOWS = { "Access-Control-Allow-Origin": O };
const INNOCENT = [
  entry(`${O}/same-origin`, 0),
  entry("https://fine.example/", 200, undefined, ALLOWS),
  entry("https://api.example/", 401, undefined, ALLOWS),
  entry("https://image.example/", 404, { Referer: O }),
  entry("https://beacon.example/", 204, { Origin: O, "Sec-Fetch-Mode": "no-cors" }),
  entry("https://ads.example/", 0, undefined, {}, { _error: "net::ERR_BLOCKED_BY_CLIENT" }),
  entry("https://worker.example/", 200, undefined, {}, { _error: null }),
  entry("https://kept.example/", 304),
  { request: null },
];

test("a HAR gives only the requests that failed as cross-origin requests", () => {
  expect(() => readHar(har(...INNOCENT), [])).toThrow("No cross-origin request failed");
  const part = `${U}&partNumber=1&uploadId=x`;
  const failed = [entry(U, 200), entry(part, 200, undefined, { ...ALLOWS, ETag: "1" })];
  expect(readHar(har(...INNOCENT, ...failed), []).map(({ url }) => url)).toEqual([U, part]);
});

test.each([
  ["b.s3.amazonaws.com", "host", "presigned"],
  ["b.s3.amazonaws.com", "host;x-amz-acl", undefined],
  ["ceph.example", "host", undefined],
])("x-amz-acl sent to %s, with %s signed", (host, signed, cause) => {
  const url = new URL(`https://${host}/k?x-amz-acl=private&X-Amz-SignedHeaders=${signed}&X-Amz-Signature=a`);
  expect(signatureFinding({ url, method: "PUT", headers: ["x-amz-acl"] })?.cause).toBe(cause);
});

test("a HAR's method is read in any case", () => {
  const { request, response } = entry(U, 200);
  expect(readHar(har({ request: { ...request, method: "put" }, response }), [])).toMatchObject([{ method: "PUT" }]);
});

test("a HAR's entries come out whole, but for long bodies", () => {
  const tricky = { a: '\\"}]\\', é: ["😀", { entries: [{}] }] };
  expect([...harEntries(har(tricky, { text: '"'.repeat(99_999), b: 1 }))]).toEqual([tricky, { text: "", b: 1 }]);
  expect(() => [...harEntries(har(tricky).subarray(0, -5))]).toThrow("cut short");
  expect(() => [...harEntries(Buffer.from('{"CORSRules":[{}]}'))]).toThrow("not a HAR");
});

test.each([
  ["?x-id=DeleteObject", "DELETE", [], []],
  ["?uploads", "POST", [], []],
  ["?partNumber=1&uploadId=a", "PUT", [], ["ETag"]],
  ["?x-id=PutObject&X-Amz-SignedHeaders=content-length%3Bhost%3Bx-amz-acl", "PUT", ["x-amz-acl"], []],
])("the query %s completes the request", (query, method, headers, expose) => {
  const evidence = { url: `https://user:pass@b.example/k${query}`, origin: `${O}/page`, headers: [] };
  const request = completeRequest(evidence, { headers: [], expose: [], credentials: false });
  expect(request).toMatchObject({ origin: O, method, headers, expose });
  expect(request.url.href).toBe(`https://b.example/k${query}`);
});

test("an origin is one page's, never a pattern", () => {
  const pages = [
    "HTTPS://Example.com:443/a?b",
    "localhost:3000",
    "capacitor://localhost",
    "file:///a.html",
    "*",
    "https://*.com",
    "https://a,b",
  ];
  expect(pages.map(originOf)).toEqual([
    O,
    "http://localhost:3000",
    "capacitor://localhost",
    "null",
    undefined,
    undefined,
    undefined,
  ]);
});

const ACCOUNT = "a".repeat(32);

test.each([
  ["my.bucket.s3.eu-west-2.amazonaws.com/k", "my.bucket", undefined, "eu-west-2"],
  ["s3-us-gov-west-1.amazonaws.com/b/k", "b", undefined, "us-gov-west-1"],
  ["b.s3-accelerate.dualstack.amazonaws.com/k", "b", undefined, undefined],
  [`b.${ACCOUNT}.r2.cloudflarestorage.com/k`, "b", `https://${ACCOUNT}.r2.cloudflarestorage.com`, undefined],
  ["s3.us-west-004.backblazeb2.com/b/k", "b", "https://s3.us-west-004.backblazeb2.com", "us-west-004"],
  ["b.nyc3.cdn.digitaloceanspaces.com/k", "b", "https://nyc3.digitaloceanspaces.com", "nyc3"],
  ["b.t3.storage.dev/k", "b", "https://t3.storage.dev", undefined],
])("%s is a known store's", (address, bucket, endpoint, region) => {
  expect(knownPlace(new URL(`https://${address}`))).toMatchObject({ bucket, endpoint, region });
});

test.each([
  "b.s3.amazonaws.com.evil.example",
  "evils3.amazonaws.com",
  "s3.amazonaws.com@evil.example",
  "s3.amazonaws.com:8443",
  "s3.execute-api.us-east-1.amazonaws.com",
  "ec2-1-2-3-4.compute-1.amazonaws.com",
  "evilt3.storage.dev",
])("%s is not", (host) => expect(knownPlace(new URL(`https://${host}/b/k`))).toBeUndefined());

test("a URL is under an endpoint by path or by host name", () => {
  const urls = ["s3.example/b/k", "b.s3.example/k", "evils3.example/b/k", "s3.example:8/b/k"];
  const buckets = urls.map((url) => placeUnder(new URL(`https://${url}`), "https://s3.example")?.bucket);
  expect(buckets).toEqual(["b", "b", undefined, undefined]);
});
