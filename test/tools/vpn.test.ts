// verify and the vpn command's waits, against a stand-in for EC2 that goes through the states which moto skips.
import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { publicKeyOf, randomKey } from "../../infra/vpn/keys.ts";
import { explaining } from "../../scripts/stacks/vpn/failures.ts";
import { start, status, stop } from "../../scripts/stacks/vpn/power.ts";
import { Server } from "../../scripts/stacks/vpn/server.ts";
import { checks } from "../../scripts/stacks/vpn/verify.ts";
import { runChecks } from "../../scripts/support/checks.ts";
import { serve } from "../../scripts/support/loopback.ts";
import { EXPLAINED, ec2Denial, POLICY_DENIAL } from "../support/aws-denial.ts";
import { runScript } from "../support/scripts.ts";
import { consoleAnswer, saidAt } from "../support/vpn-power.ts";
import { wireguardPort } from "../support/wireguard-responder.ts";

const OUTPUTS = { address: "127.0.0.1", instanceId: "i-1", region: "us-east-1", pptp: false };
const LAUNCHED = "2026-01-01T12:00:00Z";
const SYNC_FAILED = "failed: sync users, so a removed user keeps access: AccessDeniedException";

async function standInEc2(answer) {
  const server = await serve(answer);
  onTestFinished(server.close);
  vi.stubEnv("AWS_ENDPOINT_URL_EC2", server.url);
  vi.stubEnv("AWS_PROFILE", undefined);
  for (const name of ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"]) vi.stubEnv(name, "dummy");
}

/** Each look sees the next of `moments`: a state, or the words that the running server has said. Gives the writes. */
async function ec2Showing(...moments) {
  const writes = [];
  let now = "stopped";
  await standInEc2(({ body }) => {
    const action = new URLSearchParams(body).get("Action");
    if (action === "GetConsoleOutput") {
      const lines = now.map((words) => saidAt(LAUNCHED, words));
      return consoleAnswer([saidAt("2026-01-01T11:00:00Z", "ready"), ...lines, "login:"].join(""));
    }
    if (action !== "DescribeInstances") {
      writes.push(`${action} when ${now}`);
      return { body: `<${action}Response/>` };
    }
    now = moments.shift() ?? now;
    const state = Array.isArray(now) ? "running" : now;
    const address = state === "running" ? "<ipAddress>127.0.0.1</ipAddress>" : "";
    const instance = `<item><instanceState><name>${state}</name></instanceState>${address}<launchTime>${LAUNCHED}</launchTime></item>`;
    const found = state === "forgotten" ? "" : `<item><instancesSet>${instance}</instancesSet></item>`;
    return { body: `<DescribeInstancesResponse><reservationSet>${found}</reservationSet></DescribeInstancesResponse>` };
  });
  return writes;
}

const verdicts = async (outputs, options) =>
  (await runChecks(checks({ ...OUTPUTS, ...outputs }, options))).map(({ ok, found = "", fix = "" }) =>
    `${ok ? "ok" : "FAILED"} ${found} ${fix}`.trim(),
  );

test.each([
  [["step: start PPTP", "ready"], /^ok$/],
  [["ready", SYNC_FAILED, "ready"], /^ok$/],
  [[], /^FAILED nothing from it/],
  [["failed: install packages"], /^FAILED failed: install packages .*--wait/],
  [["failed: install packages", "step: install packages"], /^FAILED step: install packages, which has failed before/],
  [["failed: install packages", "step: start PPTP"], /^FAILED step: start PPTP A first/],
  [["ready", SYNC_FAILED], /^FAILED failed: sync users.*AccessDeniedException.*role/s],
  [["failed: read users from Parameter Store"], /^FAILED failed: read users.*up --refresh/],
  [["ready", "stopping: no traffic for 30 min"], /^FAILED stopping.*shoestring vpn start/],
  ["stopped", /^FAILED the instance is stopped Run: \.\/shoestring vpn start$/],
  ["terminated", /^FAILED the instance is gone.*up --refresh/],
  ["forgotten", /^FAILED the instance is gone.*account that holds i-1/],
])("verify, of a server that shows %j", async (moment, expected) => {
  await ec2Showing(moment);
  expect(await verdicts()).toEqual([expect.stringMatching(expected)]);
});

test("verify reads the console of a server whose lines have no times", async () => {
  const running = "<instancesSet><item><instanceState><name>running</name></instanceState></item></instancesSet>";
  await standInEc2(({ body }) =>
    body.includes("GetConsoleOutput")
      ? consoleAnswer("shoestring-vpn: ready\r\n")
      : {
          body: `<DescribeInstancesResponse><reservationSet><item>${running}</item></reservationSet></DescribeInstancesResponse>`,
        },
  );
  expect(await verdicts()).toEqual(["ok"]);
});

const pptpReply = (result) => Buffer.from(`009c00011a2b3c4d0002000001000${result}00`, "hex");

test.each([
  [pptpReply(1), /^ok$/],
  [pptpReply(4), /result code 4/],
  ["SSH-2.0-OpenSSH_10.0", /not PPTP/],
])("verify, of PPTP: %#", async (reply, expected) => {
  await ec2Showing(["ready"]);
  const server = createServer((socket) => socket.on("error", () => {}).once("data", () => socket.end(reply)));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  expect((await verdicts({ pptp: true }, { pptpPort: server.address().port }))[1]).toMatch(expected);
});

test("verify shakes hands on each port, names the file to use, and takes no stranger's answer", async () => {
  await ec2Showing(["ready"]);
  const key = randomKey();
  const [open, silent, stranger] = await Promise.all([key, undefined, randomKey()].map(wireguardPort));
  const probing = async (ports, outputs) => {
    const probe = { privateKey: randomKey(), serverPublicKey: publicKeyOf(key), ports };
    return (await verdicts({ probe, ...outputs }, { patienceMs: 1000 }))[1];
  };
  expect(await probing([open])).toBe(`ok on UDP ${open}`);
  expect(await probing([silent, open])).toBe(
    `ok on UDP ${open}; no answer on UDP ${silent}, so on this network use shoestring${open}.conf`,
  );
  expect(await probing([stranger])).toMatch(`FAILED no answer on UDP ${stranger}`);
  // Without an Elastic IP it goes by EC2's address, and not by the outputs'.
  expect(await probing([open], { elasticIp: false, address: "" })).toMatch(/^ok/);
});

test.each([
  [["127.0.0.1"], /^ok$/],
  [["192.0.2.1"], /leads to 192.0.2.1, and the server is at 127.0.0.1.*shoestring vpn start/],
])("verify, of a host name that leads to %j", async (addresses, expected) => {
  await ec2Showing(["ready"]);
  const outputs = { elasticIp: false, hostname: "vpn.test" };
  expect((await verdicts(outputs, { resolve: async () => addresses }))[1]).toMatch(expected);
});

test.each([
  [POLICY_DENIAL, EXPLAINED],
  ["no identity-based policy allows the action", /ec2:GetConsoleOutput/],
])("a denial gets the fix that fits it: %#", async (message, fix) => {
  await standInEc2(() => ec2Denial(message));
  expect(await runChecks(checks(OUTPUTS))).toMatchObject([
    { ok: false, found: message, fix: expect.stringMatching(fix) },
  ]);
  const server = new Server(OUTPUTS);
  await expect(explaining("vpn", server, () => stop(server))).rejects.toThrow(fix);
});

function pace(patienceMs = 60_000) {
  const lines = [];
  return { lines, pauseMs: 1, patienceMs, progress: (line) => lines.push(line.replace(/^\d+ s: /, "")) };
}

test("start waits out a stop, a boot and a failed step, and gives the address before the server is ready", async () => {
  const booting = [[], ["failed: read users"], ["failed: read users", "ready"]];
  const writes = await ec2Showing(["ready", "stopping: idle"], "stopping", "stopped", "stopped", "pending", ...booting);
  const waiting = pace();
  const onAddress = async (address) => waiting.lines.push(`at ${address}`);
  expect(await start(new Server(OUTPUTS), onAddress, waiting)).toBe("127.0.0.1");
  expect(writes).toEqual(["StartInstances when stopped"]);
  expect(waiting.lines).toEqual([
    "at 127.0.0.1",
    "stopping: idle",
    "waiting for the instance to stop first",
    "starting the instance",
    "nothing from it on the console yet",
    "failed: read users",
  ]);
});

test.each([
  [["stopped", "pending", "stopped"], "stopped again"],
  [[["ready", SYNC_FAILED]], /cannot read its users: failed: sync users.*--refresh/s],
  [[Array(5).fill("failed: read users from Parameter Store")], /cannot read its users.*--refresh/s],
  [["terminated"], /no such server.*pulumi up --refresh --stack vpn.eu/],
  [[["step: install packages"]], /Gave up waiting, at "step: install packages".*billed/, 0],
])("start fails on %j", async (moments, message, patienceMs) => {
  await ec2Showing(...moments);
  const server = new Server(OUTPUTS);
  await expect(explaining("vpn.eu", server, () => start(server, async () => {}, pace(patienceMs)))).rejects.toThrow(
    message,
  );
});

test("stop waits for a start to finish, and leaves a stopped server alone", async () => {
  const writes = await ec2Showing("pending", "running", "stopping", "stopped");
  await stop(new Server(OUTPUTS), pace());
  await stop(new Server(OUTPUTS), pace());
  expect(writes).toEqual(["StopInstances when running"]);
});

test.each([
  [["ready"], "running at 127.0.0.1 since 2026-01-01 12:00 UTC: ready", false],
  [["ready", SYNC_FAILED], SYNC_FAILED, true],
  ["pending", "starting", false],
])("status, of a server that shows %j", async (moment, text, hasFailed) => {
  await ec2Showing(moment);
  expect(await status(new Server(OUTPUTS))).toEqual({ text: expect.stringContaining(text), hasFailed });
});

test.each([[[]], [["restart"]], [["start", "vpn.eu"]], [["start", "--stack", "site"]]])(
  "vpn %j is a usage error",
  async (args) => {
    expect(await runScript("vpn", args)).toMatchObject({
      code: 2,
      output: expect.stringMatching(/Usage: .*shoestring vpn|is not (one of|a vpn stack)/),
    });
  },
);
