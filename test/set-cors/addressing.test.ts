// Which address a bucket gets. The real stores' names meet a mock in place of the network.
import { Readable } from "node:stream";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Store } from "../../scripts/set-cors/store.ts";
import { originOf, transport } from "../../scripts/set-cors/transport.ts";
import { keysOf } from "../support/s3-server.ts";
import { scratchFile } from "../support/scripts.ts";
import { NO_RULES, s3Error } from "../support/store-stand-ins.ts";

const CONFIG = `[profile path]
s3 =
  addressing_style = path
[profile virtual]
s3 =
  addressing_style = virtual
[profile odd]
s3 =
  addressing_style = vhost
[profile own]
endpoint_url = https://own.test
[profile listed]
services = list
[services list]
s3 =
  endpoint_url = https://listed.test
`;
const KEYS = ["path", "virtual"].map((name) => `[${name}]\naws_access_key_id = a\naws_secret_access_key = b\n`);

let asked = [];
let answer = () => NO_RULES;

beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/^AWS_(?!SDK_JS)/.test(name)) vi.stubEnv(name, undefined);
  const files = {
    AWS_CONFIG_FILE: scratchFile("config", CONFIG),
    AWS_SHARED_CREDENTIALS_FILE: scratchFile("credentials", KEYS.join("")),
  };
  for (const [name, value] of Object.entries({ ...keysOf("owner"), ...files })) vi.stubEnv(name, value);
  asked = [];
  answer = () => NO_RULES;
  vi.spyOn(transport, "handle").mockImplementation(async (request) => {
    asked.push(originOf(request).origin + request.path);
    const { status, headers, body } = answer(request);
    return { response: { statusCode: status, headers, body: Readable.from([Buffer.from(body)]) } };
  });
});
afterEach(() => vi.unstubAllEnvs());

test.each([
  [undefined, "photos", "https://photos.s3.us-east-1.amazonaws.com/"],
  [undefined, "a.photos", "https://s3.us-east-1.amazonaws.com/a.photos/"],
  [undefined, "Old_Name", "https://s3.us-east-1.amazonaws.com/Old_Name/"],
  ["https://s3.eu-west-1.amazonaws.com", "photos", "https://photos.s3.eu-west-1.amazonaws.com/"],
  ["https://t3.storage.dev", "photos", "https://photos.t3.storage.dev/"],
  ["https://t3.storage.dev", "a.photos", "https://t3.storage.dev/a.photos/"],
  ["https://fly.storage.tigris.dev", "photos", "https://photos.fly.storage.tigris.dev/"],
  ["https://cos.ap-beijing.myqcloud.com", "photos-125", "https://photos-125.cos.ap-beijing.myqcloud.com/"],
  ["https://oss-cn-hangzhou.aliyuncs.com", "photos", "https://photos.oss-cn-hangzhou.aliyuncs.com/"],
  ["https://obs.cn-north-4.myhuaweicloud.com", "photos", "https://photos.obs.cn-north-4.myhuaweicloud.com/"],
  ["http://store.test", "a.photos", "http://store.test/a.photos/", "virtual"],
  ["https://store.test/s3", "photos", "https://store.test/s3/photos/"],
  ["https://store.test:9000", "photos", "https://photos.store.test:9000/", "virtual"],
  ["http://127.0.0.1:9000", "photos", "http://127.0.0.1:9000/photos/", "virtual"],
  ["https://t3.storage.dev", "photos", "https://t3.storage.dev/photos/", "path"],
  [undefined, "photos", "https://s3.us-east-1.amazonaws.com/photos/", "path"],
])("on %s, %s is at %s", async (endpoint, bucket, url, profile) => {
  const store = await Store.open({ endpoint, profile });
  await store.read(bucket);
  expect([store.urlOf(bucket), ...asked]).toEqual([url, url]);
  expect(store.identity).toBe(!endpoint || endpoint.includes("amazonaws") ? "aws" : endpoint);
});

test("an unknown addressing_style is refused", async () => {
  await expect(Store.open({ profile: "odd" })).rejects.toThrow('"vhost". Use auto, path or virtual');
});

test("a bucket's address follows the region that a read found", async () => {
  const moved = s3Error(301, "PermanentRedirect", "", { "x-amz-bucket-region": "eu-west-2" });
  answer = ({ hostname }) => (hostname.includes("eu-west-2") ? NO_RULES : moved);
  const store = await Store.open({});
  await store.read("photos");
  expect(store.urlOf("photos")).toBe("https://photos.s3.eu-west-2.amazonaws.com/");
  expect(store.urlOf("other")).toContain("us-east-1");
});

test.each([
  s3Error(403, "PathStyleDomainForbidden"),
  s3Error(403, "SecondLevelDomainForbidden"),
  s3Error(403, "VirtualHostDomainRequired"),
  s3Error(403, "AccessDenied", "<Message>Please use virtual hosted style to access.</Message>"),
])("a refusal of path style is recovered from, or else explained: %#", async (refusal) => {
  answer = ({ hostname }) => (hostname === "store.test" ? refusal : NO_RULES);
  const endpoint = "https://store.test";
  const store = await Store.open({ endpoint });
  await store.read("photos");
  await store.read("photos");
  expect(asked).toEqual([`${endpoint}/photos/`, store.urlOf("photos"), "https://photos.store.test/"]);
  await expect(store.read("a.photos")).rejects.toThrow("without dots");
  await expect((await Store.open({ endpoint, profile: "path" })).read("photos")).rejects.toThrow("to virtual");
});

test("a denial that quotes the bucket's name is no refusal of path style", async () => {
  answer = () => s3Error(403, "AccessDenied", "<Message>Not on arn:aws:s3:::virtual-hosted-style</Message>");
  const store = await Store.open({ endpoint: "https://store.test" });
  await expect(store.read("virtual-hosted-style")).rejects.toThrow("s3:GetBucketCORS");
  expect(asked).toHaveLength(1);
});

test("the endpoint comes from the flag, the environment or the profile, unless those two are ignored", async () => {
  const endpointFor = async (options) => (await Store.open(options)).endpoint;
  expect(await endpointFor({ profile: "own" })).toBe("https://own.test");
  expect(await endpointFor({ profile: "listed" })).toBe("https://listed.test");
  expect(await endpointFor({ profile: "own", ignoreConfiguredEndpoint: true })).toBeUndefined();
  vi.stubEnv("AWS_ENDPOINT_URL", "https://exported.test");
  expect(await endpointFor({ profile: "own" })).toBe("https://exported.test");
  expect(await endpointFor({ endpoint: "flag.test", ignoreConfiguredEndpoint: true })).toBe("https://flag.test");
  await (await Store.open({ ignoreConfiguredEndpoint: true })).read("photos");
  expect(asked).toEqual(["https://photos.s3.us-east-1.amazonaws.com/"]);
});
