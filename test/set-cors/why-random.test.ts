import { CreateMultipartUploadCommand, DeleteObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import fc from "fast-check";
import { expect, inject, onTestFinished, test } from "vitest";
import { lacksChromium, launchChromium } from "../support/chromium.ts";
import { frontOf } from "../support/front.ts";
import { bucketWithObject, ownerClient, putRules } from "../support/s3-server.ts";
import { setCorsAt } from "../support/set-cors.ts";
import { serveForTest } from "../support/store-stand-ins.ts";

const { endpoint, isCeph } = inject("s3");
const PAIRS = 500;
const HOSTS = ["shop.test", "www.shop.test", "other.test"];
const METHODS = ["GET", "HEAD", "PUT", "POST", "DELETE"];
const WRITES = { PUT: PutObjectCommand, POST: CreateMultipartUploadCommand, DELETE: DeleteObjectCommand };

const some = (items, minLength, maxLength) => fc.shuffledSubarray(items, { minLength, maxLength });
const rule = fc.record({
  AllowedOrigins: some(
    [
      "*",
      "http://*",
      "http://*.shop.test:PORT",
      "http://shop.test:*",
      "http://shop.test:PORT/",
      ...HOSTS.map((host) => `http://${host}:PORT`),
    ],
    1,
    3,
  ),
  AllowedMethods: some(METHODS, 2, 5),
  AllowedHeaders: some(["*", "Content-Type", "x-a*", "x-b", "range", "accept"], 0, 3),
  ExposeHeaders: some(["x-amz-request-id", "Date"], 0, 2),
});
// Values on both sides of each line that the Fetch standard draws.
const HEADERS = [
  ["content-type", "image/png"],
  ["content-type", "text/plain; charset=utf-8"],
  ["accept", "image/*"],
  ["accept", 'text/html; level="1"'],
  ["accept-language", "a".repeat(129)],
  ["content-language", "en"],
  ["range", "bytes=0-1"],
  ["range", "bytes=-2"],
  ["x-album", "1"],
  ["X-B", "1"],
];
const request = fc.record({
  host: fc.constantFrom(...HOSTS),
  method: fc.constantFrom(...METHODS),
  headers: some(HEADERS, 0, 2).map(Object.fromEntries),
  expose: some(["date", "x-amz-request-id"], 0, 1),
  credentials: fc.constantFrom(false, false, false, true),
  // Ceph alone never allows credentials.
  throughFront: fc.boolean(),
});

test.skipIf(lacksChromium || !isCeph)(
  `why and Chromium agree on ${PAIRS} random pairs of rules and a request`,
  async () => {
    const [owner, setCors, browser] = [ownerClient(endpoint), setCorsAt(endpoint), await launchChromium()];
    onTestFinished(() => browser.close());
    const [site, front] = [
      await serveForTest(() => ({ body: "<title>site</title>" })),
      await frontOf(endpoint, "credentials"),
    ];
    const { bucket, path } = await bucketWithObject(owner, [], { CacheControl: "no-store" });
    const pages = {};
    for (const host of HOSTS) {
      pages[host] = await browser.newPage();
      await pages[host].goto(`http://${host}:${site.port}`);
    }
    const pairs = fc.sample(fc.tuple(fc.array(rule, { minLength: 1, maxLength: 3 }), request), {
      seed: 13,
      numRuns: PAIRS,
    });
    const [disagreements, causes] = [[], {}];
    for (const [index, [rules, asked]] of pairs.entries()) {
      const { host, method, headers, expose, credentials, throughFront } = asked;
      await putRules(owner, bucket, JSON.parse(JSON.stringify(rules).replaceAll("PORT", site.port)));
      const Write = WRITES[method];
      // Each has a URL of its own, so that no preflight is reused.
      const url = Write
        ? await getSignedUrl(owner, new Write({ Bucket: bucket, Key: `upload-${index}` }))
        : `${throughFront ? front.url : endpoint}${path}?n=${index}`;
      const [works, { stdout }] = await Promise.all([
        pages[host].evaluate(
          ([to, init, names]) =>
            fetch(to, init).then(
              (answer) => names.every((name) => answer.headers.has(name)),
              () => false,
            ),
          [url, { method, headers, credentials: credentials ? "include" : "omit" }, expose],
        ),
        setCors([
          ...["why", url, "--json", "--origin", `http://${host}:${site.port}`, "--method", method],
          ...Object.entries(headers).flatMap(([name, value]) => ["--header", `${name}: ${value}`]),
          ...expose.flatMap((name) => ["--expose", name]),
          ...(credentials ? ["--credentials"] : []),
        ]),
      ]);
      const { ok, cause } = JSON.parse(stdout);
      causes[cause] = (causes[cause] ?? 0) + 1;
      if (ok !== works) disagreements.push({ rules, asked, works, cause });
    }
    expect(disagreements).toEqual([]);
    // The agreement means little unless every outcome is common.
    expect(Object.keys(causes).sort()).toEqual([
      "allowed",
      "credentials",
      "header-not-allowed",
      "header-not-exposed",
      "no-rule",
    ]);
    expect(Math.min(...Object.values(causes))).toBeGreaterThan(20);
  },
  10 * 60_000,
);
