import { existsSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { render, toApi } from "../infra/cors/dialects/render.ts";
import { ruleFromParts } from "../infra/cors/presets.ts";
import { packagePath } from "../infra/support/project.ts";
import build from "../test/support/build.ts";
import { startCeph } from "../test/support/ceph.ts";
import { bucketWithObject, createBucket, keysOf, ownerClient, USERS } from "../test/support/s3-server.ts";
import { measure, sideBySide, table, target } from "./measure.ts";

const SET_CORS = [process.execPath, packagePath("dist/set-cors/set-cors.cjs")];

export default async function benchmark(folder) {
  if (!["radosgw", "aws", "s3cmd"].every((tool) => existsSync(`/usr/bin/${tool}`))) {
    return console.log("SKIPPED: it needs Debian's radosgw, ceph-mon, ceph-osd, awscli and s3cmd.");
  }
  build();
  const env = { PATH: "/usr/bin:/bin", HOME: folder, AWS_DEFAULT_REGION: "us-east-1", ...keysOf("owner") };
  const time = (...command) => measure(command, { cwd: folder, env });
  const rules = [ruleFromParts({ origins: ["https://example.com"], preset: "upload" })];
  writeFileSync(join(folder, "rules.json"), render(rules, "cli"));
  writeFileSync(join(folder, "rules.xml"), render(rules, "xml"));
  writeFileSync(join(folder, "rules.yaml"), stringify(rules.map(toApi)));
  await offline(time);
  const { endpoint, stop } = await startCeph(USERS);
  try {
    await why(time, endpoint, folder);
    await oneBucket(time, endpoint);
    await manyBuckets(time, endpoint);
  } finally {
    await stop();
  }
}

async function offline(time) {
  const results = await sideBySide(41, {
    "node -e 0": () => time(process.execPath, "-e", "0"),
    "lint JSON": () => time(...SET_CORS, "lint", "rules.json"),
    "convert XML": () => time(...SET_CORS, "convert", "rules.xml"),
    "test YAML": () => time(...SET_CORS, "test", "--file", "rules.yaml", "--origin", "https://example.com"),
  });
  table("set-cors offline, median of 41", results);
  target("slowest over bare node", Math.max(...Object.values(results).map(({ ms }) => ms)) / results["node -e 0"].ms, {
    atMost: 1.5,
  });
}

async function why(time, endpoint, folder) {
  const origin = "https://example.com";
  const { path } = await bucketWithObject(ownerClient(endpoint), [
    { AllowedOrigins: [origin], AllowedMethods: ["GET"] },
  ]);
  const entry = (url, status, text) => ({
    request: { method: "GET", url, headers: [{ name: "Origin", value: origin }] },
    response: { status, headers: [{ name: "Access-Control-Allow-Origin", value: "*" }], content: { text } },
  });
  const writeHar = (name, bodyBytes) => {
    const size = JSON.stringify(entry("https://cdn.example/00000", 200, "€".padEnd(bodyBytes))).length;
    const filler = Array.from({ length: Math.ceil((50 * 2 ** 20) / size) }, (_, index) =>
      entry(`https://cdn.example/${index}`, 200, "€".padEnd(bodyBytes, "x")),
    );
    writeFileSync(join(folder, name), JSON.stringify({ log: { entries: [...filler, entry(endpoint + path, 0)] } }));
  };
  writeHar("small-entries.har", 10);
  writeHar("one-body.har", 50 * 2 ** 20);
  writeHar("huge.har", 50 * 2 ** 20);
  truncateSync(join(folder, "huge.har"), 2 ** 31);
  const exiting = (code, ...args) => time("sh", "-c", `"$@"; test $? = ${code}`, "sh", ...args);
  const quick = await sideBySide(41, {
    "node -e 0": () => exiting(0, process.execPath, "-e", "0"),
    "why, allowed": () => exiting(0, ...SET_CORS, "why", endpoint + path, "--origin", origin),
    "why, no rule": () => exiting(1, ...SET_CORS, "why", endpoint + path, "--origin", "https://example.org"),
    "why, a 2 GB file": () => exiting(2, ...SET_CORS, "why", "huge.har"),
  });
  table("set-cors why against Ceph on loopback, median of 41", quick);
  target("slowest over bare node", Math.max(...Object.values(quick).map(({ ms }) => ms)) / quick["node -e 0"].ms, {
    atMost: 2,
  });
  const large = await sideBySide(3, {
    "many small entries": () => time(...SET_CORS, "why", "small-entries.har"),
    "one large body": () => time(...SET_CORS, "why", "one-body.har"),
  });
  table("set-cors why on a 50 MB HAR, median of 3", large);
  target("most MB", Math.max(...Object.values(large).map(({ mb }) => mb)), { atMost: 300 });
}

async function oneBucket(time, endpoint) {
  const bucket = await createBucket(ownerClient(endpoint));
  const host = new URL(endpoint).host;
  const s3cmd = [
    "s3cmd",
    "--config=/dev/null",
    "--no-ssl",
    `--host=${host}`,
    `--host-bucket=${host}`,
    "--region=us-east-1",
  ];
  const results = await sideBySide(15, {
    // The rules differ from what aws has just put, so each run reads, backs up, writes and reads back.
    "set-cors": () => time(...SET_CORS, bucket, "--origin", "https://example.org", "--endpoint", endpoint),
    "aws s3api put-bucket-cors": () =>
      time(
        "aws",
        "s3api",
        "put-bucket-cors",
        "--bucket",
        bucket,
        "--cors-configuration",
        "file://rules.json",
        "--endpoint-url",
        endpoint,
      ),
    "set-cors get": () => time(...SET_CORS, "get", bucket, "--endpoint", endpoint),
    "s3cmd info": () => time(...s3cmd, "info", `s3://${bucket}`),
  });
  table("set-cors against Ceph on loopback, median of 15", results);
  target("aws over set-cors", results["aws s3api put-bucket-cors"].ms / results["set-cors"].ms, { atLeast: 4 });
  target("s3cmd over get", results["s3cmd info"].ms / results["set-cors get"].ms, { atLeast: 1 });
}

async function manyBuckets(time, endpoint) {
  const client = ownerClient(endpoint);
  const buckets = [];
  while (buckets.length < 1000)
    buckets.push(...(await Promise.all(Array.from({ length: 10 }, () => createBucket(client)))));
  const setOn = (count) => (round) =>
    time(
      ...SET_CORS,
      ...buckets.slice(0, count),
      "--origin",
      `https://${count}-${round}.example.com`,
      "--endpoint",
      endpoint,
    );
  const results = await sideBySide(3, { "100 buckets": setOn(100), "1,000 buckets": setOn(1000) });
  table("set-cors on many buckets, median of 3", results);
  target("1,000 over 100", results["1,000 buckets"].ms / results["100 buckets"].ms, { atMost: 10 });
  target("MB for 1,000", results["1,000 buckets"].mb, { atMost: 200 });
}
