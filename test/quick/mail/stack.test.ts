// The component on mocks, in zones that hold things already.
import { expect, test } from "vitest";
import { MailSender, mailEnvFile } from "../../../infra/mail/index.ts";
import { recordsTable, zoneFile } from "../../../infra/mail/records.ts";
import { runOnMocks } from "../../../scripts/rehearsal/on-mocks.ts";
import { tools } from "../../../scripts/stacks/mail/index.ts";
import { planOf } from "../../support/config.ts";
import { addGoogleWorkspace, addText } from "../../support/mail/zones.ts";
import { addRecord, zoneWith } from "../../support/zone.ts";

const BOUNCE = "bounce.example.com";
const OUR_MX = { name: BOUNCE, type: "MX", content: "feedback-smtp.us-east-1.amazonses.com", priority: 10 };

async function deployIn(prepare, args = {}, name = "mail") {
  const program = async () => ({ records: new MailSender(name, { domain: "example.com", ...args }).records });
  const run = await runOnMocks("mail", program, { zone: zoneWith(prepare) });
  const records = run.resources.filter(({ type }) => type.endsWith(":DnsRecord"));
  return {
    ...run,
    records,
    made: records.map((record) => record.name.split("-")[1]).filter((kind) => kind !== "dkim"),
  };
}

test.each([
  ["nothing", () => {}, ["mx", "spf", "dmarc"]],
  ["Google Workspace", addGoogleWorkspace, ["mx", "spf"]],
  [
    "other text at both names",
    (zone) => ["_dmarc", "bounce"].map((at) => addText(zone, `${at}.example.com`, "hi")),
    ["mx", "spf", "dmarc"],
  ],
  ["our MX, from the SES console", (zone) => addRecord(zone, { ...OUR_MX, priority: 5 }), ["spf", "dmarc"]],
  [
    "a stricter SPF for SES",
    (zone) => addText(zone, BOUNCE, '"v=spf1 include:amazon" "ses.com -all"'),
    ["mx", "dmarc"],
  ],
])("a zone with %s gets only what it lacks", async (_what, prepare, expected) => {
  const { made, warnings, records } = await deployIn(prepare);
  expect([made, warnings]).toEqual([expected, []]);
  expect(records.filter(({ options }) => options.import)).toEqual([]);
});

test.each([
  [{ name: BOUNCE, type: "MX", content: "mx.other.example", priority: 1 }, /MX "mx.other.example".*set mailFrom ses/],
  [{ ...OUR_MX, content: "feedback-smtp.eu-west-1.amazonses.com" }, /eu-west-1.*set mailFrom ses/],
  [{ name: BOUNCE, type: "TXT", content: "v=spf1 mx -all" }, /TXT "v=spf1 mx -all"/],
  [{ name: BOUNCE, type: "A", content: "192.0.2.1" }, /A "192.0.2.1"/],
  [{ name: BOUNCE, type: "CNAME", content: "pm.mtasv.net" }, /CNAME "pm.mtasv.net"/],
  [{ name: BOUNCE, type: "NS", content: "ns.other.example" }, /NS "ns.other.example"/],
])("%j is in the way of MAIL FROM, and another name works", async (record, message) => {
  await expect(deployIn((zone) => addRecord(zone, record))).rejects.toThrow(message);
  expect((await deployIn((zone) => addRecord(zone, record), { mailFrom: "ses" })).made).toContain("mx");
});

test.each([
  ["a pending zone", (zone) => Object.assign(zone.zone, { status: "pending" }), /zone is pending/],
  ...["_domainkey.news.example.com", "news.example.com"].map((name) => [
    `a delegated ${name}`,
    (zone) => addRecord(zone, { name, type: "NS", content: "ns.other.example" }),
    /is delegated to ns.other.example.*set dns manual/,
  ]),
])("%s is refused, and works with dns: manual", async (_what, prepare, message) => {
  await expect(deployIn(prepare, { domain: "news.example.com" })).rejects.toThrow(message);
  expect((await deployIn(prepare, { domain: "news.example.com", dns: "manual" })).records).toEqual([]);
});

test("a subdomain gets no DMARC record under a parent's, and a sender that would fail it gets a warning", async () => {
  expect(await deployIn(addGoogleWorkspace, { domain: "news.example.com" })).toMatchObject({
    made: ["mx", "spf"],
    warnings: [],
  });
  expect((await deployIn(addGoogleWorkspace, { senders: ["a@news.example.com"] })).warnings).toEqual([
    expect.stringContaining("Mail from news.example.com fails DMARC (policy: reject)"),
  ]);
});

test("a CNAME at _dmarc that leads nowhere is named, and left", async () => {
  const { made, warnings } = await deployIn((zone) =>
    addRecord(zone, { name: "_dmarc.example.com", content: "x.example" }),
  );
  expect([made, warnings]).toEqual([["mx", "spf"], [expect.stringContaining('CNAME "x.example"')]]);
});

test("a record with a stack's mark is taken in only when that stack is named", async () => {
  const { comment } = (await deployIn(() => {})).records[0].inputs;
  const beside = (args) => deployIn((zone) => addRecord(zone, { ...OUR_MX, comment }), args, "other");
  await expect(beside({})).rejects.toThrow(/MX record for bounce.example.com belongs to .*takeOverFrom mail/);
  const { records } = await beside({ takeOverFrom: "mail" });
  expect(records.filter(({ options }) => options.import)).toMatchObject([{ name: `other-mx-${BOUNCE}` }]);
});

test("a component's name counts towards IAM's limit", async () => {
  expect(() => new MailSender("m".repeat(44), { domain: "example.com" })).toThrow("Shorten either by 1");
  await deployIn(() => {}, {}, "m".repeat(43));
});

test("notify brings alarms below AWS's review rates, and a topic that SES and they may publish to", async () => {
  const plan = await planOf("mail");
  expect(plan.ofType("MetricAlarm").map(({ inputs }) => [inputs.metricName, inputs.threshold])).toEqual([
    ["Reputation.BounceRate", 0.04],
    ["Reputation.ComplaintRate", 0.0008],
  ]);
  const { Statement } = JSON.parse(plan.named("mail-notices-policy").inputs.policy);
  expect(Statement).toMatchObject(
    ["ses", "cloudwatch"].map((service) => ({
      Principal: { Service: `${service}.amazonaws.com` },
      Condition: {
        ArnLike: { "aws:SourceArn": expect.stringContaining(`arn:aws:${service}:us-east-1:123456789012:`) },
      },
    })),
  );
  const quiet = await planOf("mail", { notify: undefined });
  expect(quiet.resources.filter(({ type }) => /sns|cloudwatch|EventDestination/.test(type))).toEqual([]);
});

test("the table and the zone file give whole names", () => {
  const records = [
    { type: "CNAME", name: "t._domainkey.example.com", content: "t.dkim.amazonses.com" },
    OUR_MX,
    { type: "TXT", name: BOUNCE, content: "v=spf1 ~all" },
  ];
  expect(
    zoneFile(records),
  ).toBe(`t._domainkey.example.com. 3600 IN CNAME t.dkim.amazonses.com. ; cf_tags=cf-proxied:false
bounce.example.com. 3600 IN MX 10 feedback-smtp.us-east-1.amazonses.com.
bounce.example.com. 3600 IN TXT "v=spf1 ~all"
`);
  expect(recordsTable(records)).toMatch(/^MX +bounce.example.com +10 +feedback-smtp/m);
});

test("a sender that may use any address gets one to start with", () => {
  const sender = { addresses: ["*@example.com"], smtp: {}, api: {} };
  expect(mailEnvFile(sender)).toContain("\nMAIL_FROM=noreply@example.com\n");
});

test("CI needs Cloudflare's token unless dns is manual", () => {
  expect([undefined, "cloudflare", "Manual"].map((dns) => tools.ci.needsSecrets(() => dns))).toEqual([
    true,
    true,
    false,
  ]);
});
