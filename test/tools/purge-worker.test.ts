// The Worker's queue, in workerd. Cloudflare's API is a stand-in.
import { readdirSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { signedDelivery } from "../../infra/site/netlify/signed-delivery.ts";
import { workerScript } from "../../infra/site/purge/cloudflare-worker.ts";
import { untilReached } from "../../infra/site/purge/endpoint.ts";
import { STATUS_REQUEST } from "../../infra/site/purge/worker/status.ts";
import { packagePath } from "../../infra/support/project.ts";
import { deliveryOf } from "../../scripts/rehearsal/stand-ins/netlify.ts";
import { describeStatus, isFailing, readStatus, untilPurged } from "../../scripts/stacks/site/queue-status.ts";
import { startEndpoint } from "../support/endpoints.ts";
import { ENV, forgeriesOf, HOOK } from "../support/purge-code.ts";
import { scratchFolder } from "../support/scripts.ts";

const OK = { body: '{"success":true}' };
const MINUTE = 60_000;
const eventually = (check) => vi.waitFor(check, { timeout: 2 * MINUTE, interval: 50 });

async function start(options) {
  const worker = await startEndpoint("Worker", options);
  const status = () => readStatus(worker.url, ENV.WEBHOOK_SECRET);
  return {
    ...worker,
    status,
    deploy: async (id, more) => expect(await worker.send(deliveryOf(HOOK, { id, ...more }))).toBe("200 queued"),
    async idle() {
      await eventually(async () => expect((await status()).waiting).toBeUndefined());
      return (await status()).last;
    },
  };
}

/** Puts `code`, a function of the real setAlarm and a time, in the place of the queue's setAlarm. */
const withAlarm = (code) => (script) =>
  script.replace(
    "export{PurgeQueue,",
    () => `class WithAlarm extends PurgeQueue {
  constructor(state, bindings) {
    state.storage.setAlarm = (${code}).bind(null, state.storage.setAlarm.bind(state.storage));
    super(state, bindings);
  }
}
export{WithAlarm as PurgeQueue,`,
  );

/** workerd has no fake timers. This runs the script's clock and alarms fast, and stamps each call with its time. */
const spedUp = (speed) => (script) =>
  `const [realNow, realFetch, began] = [Date.now, fetch, ${Date.now()}];
Date.now = () => began + (realNow() - began) * ${speed};
globalThis.fetch = (url, init) => realFetch(url, { ...init, headers: { ...init.headers, "x-at": Date.now() } });
${withAlarm(`(setAlarm, at) => setAlarm(Math.ceil(began + (at - began) / ${speed}))`)(script)}`;

const timeOf = ({ headers }) => Number(headers["x-at"]);
const sixInAMinute = (calls) => calls.slice(5).filter((call, index) => timeOf(call) - timeOf(calls[index]) <= MINUTE);

test("the script is reproducible", async () => {
  const script = await workerScript();
  expect(await workerScript()).toBe(script);
  expect(script).not.toContain(packagePath());
});

test("100 deploys at once, on the real clock, share a few purges, and the last begins after them all", async () => {
  let answered = 0;
  const covered = [];
  const { deploy, idle, purges } = await start({ cloudflare: () => covered.push(answered) && OK, edit: spedUp(1) });
  await Promise.all(Array.from({ length: 99 }, (_, n) => deploy(`burst-${n}`).then(() => answered++)));
  answered++;
  await deploy("the-last");
  expect(await idle()).toEqual({ number: 100, deploy: "the-last", at: expect.any(Number) });
  expect(covered.at(-1)).toBe(100);
  expect(purges.length).toBeLessThan(6);
  expect(purges[0]).toMatchObject({
    url: "https://api.cloudflare.com/client/v4/zones/zone/purge_cache",
    headers: { authorization: "Bearer the-token" },
  });
});

test("deploys that go on for minutes stay within five purges a minute", async () => {
  const { deploy, idle, purges } = await start({ edit: spedUp(100) });
  let count = 0;
  while (purges.length < 12) await deploy(`deploy-${++count}`);
  expect((await idle()).deploy).toBe(`deploy-${count}`);
  expect(sixInAMinute(purges)).toEqual([]);
});

test("a deploy is purged again a minute later, also after a failure, and then no more", async () => {
  const worker = await start({
    edit: spedUp(100),
    cloudflare: () => (worker.purges.length === 2 ? { status: 502 } : OK),
  });
  await worker.deploy("once");
  await eventually(() => expect(worker.purges).toHaveLength(3));
  await eventually(async () =>
    expect(await worker.status()).toEqual({ last: { number: 1, deploy: "once", at: expect.any(Number) } }),
  );
  expect(timeOf(worker.purges[1]) - timeOf(worker.purges[0])).toBeGreaterThanOrEqual(MINUTE);
  expect(worker.purges).toHaveLength(3);
});

test("a deploy during a purge gets one of its own", async () => {
  const worker = await start({
    edit: spedUp(100),
    cloudflare: async () => (worker.purges.length === 1 ? worker.deploy("second").then(() => OK) : OK),
  });
  await worker.deploy("first");
  await eventually(async () => expect(Object.keys(await worker.status())).toEqual(["last"]));
  // One for each deploy, and the second purge that they share.
  expect([(await worker.idle()).deploy, worker.purges.length]).toEqual(["second", 3]);
});

test("a deploy is purged after an outage of ten minutes, with no further delivery", async () => {
  const outages = [{ status: 502, body: "<html>" }, { status: 410 }, { body: '{"errors":[{"code":1134}]}' }];
  let isSeen = false;
  const worker = await start({
    edit: spedUp(200),
    cloudflare: (call) =>
      !isSeen || timeOf(call) - timeOf(worker.purges[0]) < 10 * MINUTE
        ? outages[worker.purges.length % outages.length]
        : OK,
  });
  await worker.deploy("during-the-outage", { title: "private" });
  expect(await untilPurged(worker.url, ENV.WEBHOOK_SECRET)).toHaveProperty("error");
  isSeen = true;
  expect(await worker.idle()).toEqual({ number: 1, deploy: "during-the-outage", at: expect.any(Number) });
  expect(timeOf(worker.purges.at(-1)) - timeOf(worker.purges[0])).toBeGreaterThanOrEqual(10 * MINUTE);
  expect(sixInAMinute(worker.purges)).toEqual([]);
  await eventually(() => expect(worker.log()).toMatch(/purge failed.*during-the-outage.*1134/));
  expect(worker.log()).not.toMatch(/private|the-token|the-secret/);
});

test("a refused token is tried again, but only every ten minutes", async () => {
  const worker = await start({
    edit: spedUp(400),
    cloudflare: () => (worker.purges.length < 2 ? { status: 403 } : OK),
  });
  await worker.deploy("refused");
  expect(await worker.idle()).not.toHaveProperty("error");
  expect(timeOf(worker.purges[1]) - timeOf(worker.purges[0])).toBeGreaterThanOrEqual(10 * MINUTE);
});

test.each([
  ["waiting for its turn", () => OK],
  ["under way", () => new Promise(() => {})],
])("a purge that is %s survives a restart, and no request has to wake it", async (when, cloudflare) => {
  const [folder, edit] = [scratchFolder(), spedUp(1)];
  const before = await start({ folder, edit, cloudflare });
  await before.deploy(when === "under way" ? "pending" : "earlier");
  await eventually(() => expect(before.purges).toHaveLength(1));
  if (when !== "under way") await before.deploy("pending");
  await before.stop();

  const after = await start({ folder, edit });
  await eventually(() => expect(after.purges).toHaveLength(1));
  expect((await after.idle()).deploy).toBe("pending");
  expect(timeOf(after.purges[0]) - timeOf(before.purges[0])).toBeGreaterThan(12_000);
});

test("forgeries never reach the Durable Object, and only a signed request gets the status", async () => {
  const folder = scratchFolder();
  const objects = () => readdirSync(folder, { recursive: true }).filter((path) => /[0-9a-f]{64}\.sqlite$/.test(path));
  const { send, status } = await start({ folder });
  const asking = await signedDelivery("deploy_created", STATUS_REQUEST, "guessed");
  const replayed = { ...(await deliveryOf(HOOK)), body: asking.body };
  for (const forgery of [asking, replayed, { method: "GET" }, ...(await forgeriesOf(HOOK))])
    expect(await send(forgery)).toBe("403 bad signature");
  await send(deliveryOf(HOOK, { context: "deploy-preview" }));
  expect(objects()).toEqual([]);
  expect(await status()).toEqual({});
  expect(objects()).toHaveLength(1);
});

test("a purge that cannot be stored is a 503, so that Netlify tries again", async () => {
  const { send, log } = await start({ edit: withAlarm('() => { throw new Error("over the daily limit"); }') });
  expect(await send(deliveryOf(HOOK))).toBe("503 not queued");
  await eventually(() => expect(log()).toContain("over the daily limit"));
});

test("an address counts as reached only if the Worker's own code answers", async () => {
  const placeholder = 'export class PurgeQueue {}; export default { fetch: () => new Response("", { status: 403 }) };';
  const [real, other] = [await start(), await start({ edit: () => placeholder })];
  expect(await untilReached(real.url, "Worker", 0)).toBeUndefined();
  expect(await untilReached(other.url, "Worker", 0)).toBe("HTTP 403, and not the Worker's refusal");
});

test.each([
  [1, false],
  [10, true],
])("a deploy that has been queued for %i minutes is a failure: %s", (minutes, expected) => {
  const status = { waiting: { number: 1, deploy: "stuck", at: Date.now() - minutes * MINUTE } };
  expect([isFailing(status), describeStatus(status)]).toEqual([expected, expect.stringMatching(/"stuck" is queued/)]);
});
