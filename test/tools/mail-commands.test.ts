// verify and mail-client, with stand-ins for Pulumi's outputs, DNS, SES, SNS and SMTP.
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { dkimRecords, dmarcRecords, mailFromRecords } from "../../infra/mail/records.ts";
import { serve } from "../../scripts/support/loopback.ts";
import { runWithOutputs } from "../support/fake-pulumi.ts";
import { serveDns } from "../support/mail/dns.ts";
import { serveSmtp, smtpPassword } from "../support/mail/smtp.ts";
import { SesApi, SIGNING_ZONE } from "../support/providers/ses-api.ts";
import { scratchFolder } from "../support/scripts.ts";

const [DOMAIN, BOUNCE, REGION] = ["example.com", "bounce.example.com", "us-east-1"];
// AWS's example secret, and the password that it gives in us-east-1.
const SECRET = "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY";
const PASSWORD = "BLBM/9hSUELfq8Gw+rU1YcBjkOxGbhT2XG763xVLGWL9";

const outputsWith = (records, port) => ({
  domain: DOMAIN,
  region: REGION,
  records,
  notify: "you@example.com",
  topicArn: "arn:aws:sns:us-east-1:123456789012:notices",
  senders: {
    shop: {
      addresses: ["orders@example.com"],
      region: REGION,
      configurationSet: "our-set",
      smtp: { host: "127.0.0.1", port, user: "KEY", password: PASSWORD },
      api: { accessKeyId: "KEY", secretAccessKey: SECRET },
    },
  },
});

async function healthyMail() {
  const [ses, secrets] = [await new SesApi().start(), { KEY: SECRET }];
  const identity = ses.addIdentity(DOMAIN, { MailFromAttributes: { MailFromDomain: BOUNCE } });
  ses.confirm(DOMAIN);
  Object.assign(ses.account, { ProductionAccessEnabled: true, SendQuota: { Max24HourSend: 50000 } });
  const dkim = dkimRecords(DOMAIN, { tokens: identity.DkimAttributes.Tokens, signingZone: SIGNING_ZONE });
  const records = Object.values({ ...dkim, ...mailFromRecords(BOUNCE, REGION), ...dmarcRecords(DOMAIN) });
  const world = { ses, secrets, identity, published: structuredClone(records), subscription: "arn:aws:sns:confirmed" };
  const [dns, smtp] = [await serveDns(() => world.published), await serveSmtp(secrets, REGION)];
  const sns = await serve(() => ({
    body: `<R><ListSubscriptionsByTopicResult><Subscriptions><member><Endpoint>you@example.com</Endpoint><SubscriptionArn>${world.subscription}</SubscriptionArn></member></Subscriptions></ListSubscriptionsByTopicResult></R>`,
  }));
  onTestFinished(() => Promise.all([ses.close(), dns.close(), sns.close()]));
  const env = {
    NODE_EXTRA_CA_CERTS: smtp.env.NODE_EXTRA_CA_CERTS,
    MAIL_DNS_SERVER: dns.address,
    AWS_ENDPOINT_URL_SESV2: ses.url,
    AWS_ENDPOINT_URL_SNS: sns.url,
    AWS_ACCESS_KEY_ID: "stand-in",
    AWS_SECRET_ACCESS_KEY: "stand-in",
  };
  async function verify(...flags) {
    const result = await runWithOutputs("verify", ["mail.shop", ...flags], outputsWith(records, smtp.port), env);
    for (const secret of [SECRET, PASSWORD]) expect(result.output).not.toContain(secret);
    return result;
  }
  return Object.assign(world, { dns, smtp, env, verify });
}

test("the stand-in derives AWS's example password, and another for another region", () => {
  expect(smtpPassword(SECRET, REGION)).toBe(PASSWORD);
  expect(smtpPassword(SECRET, "eu-west-1")).not.toBe(PASSWORD);
});

test("a healthy stack passes, and one mail goes out only with --send-to", async () => {
  const { verify, smtp, published } = await healthyMail();
  published.at(-1).content = "v=DMARC1; p=reject";
  const { code, output } = await verify();
  expect(code, output).toBe(0);
  expect(output.trim().split("\n")).toEqual(Array(11).fill(expect.stringMatching(/^ok /)));
  expect(await verify("--send-to", "a@b.example,c@d.example")).toMatchObject({ code: 2 });
  expect(smtp.received).toEqual([]);
  expect(await verify("--send-to", "me@elsewhere.example")).toMatchObject({ code: 0 });
  expect(smtp.received).toMatchObject([{ to: ["me@elsewhere.example"], message: expect.stringContaining("our-set") }]);
});

test("the sandbox is no failure, and comes with what it means and the way out", async () => {
  const { verify, ses, smtp } = await healthyMail();
  ses.account.ProductionAccessEnabled = false;
  expect(await verify()).toMatchObject({
    code: 0,
    output: expect.stringMatching(
      /still in the sandbox\n.*200 mails a day.*\n.*\n +aws sesv2 put-account-details --region us-east-1/,
    ),
  });
  ses.account.Details = { ReviewDetails: { Status: "PENDING" } };
  smtp.rejection = "Message rejected: Email address is not verified.";
  const { checks } = JSON.parse((await verify("--json", "--send-to", "me@elsewhere.example")).stdout);
  expect(checks.slice(-2)).toMatchObject([
    { ok: true, advice: expect.stringContaining("within a day") },
    { ok: false, fix: expect.stringContaining("success@simulator.amazonses.com") },
  ]);
});

test("the fix for a mail that is denied names the stack", async () => {
  const { verify, smtp } = await healthyMail();
  smtp.rejection = "Access denied: the user is not authorized to perform ses:SendRawEmail";
  expect(await verify("--send-to", "me@elsewhere.example")).toMatchObject({
    code: 1,
    output: expect.stringContaining("policy was changed. Run: pulumi up --refresh --stack mail.shop"),
  });
});

test.each([
  [
    "a new stack",
    (world) => {
      Object.assign(world, { published: [], subscription: "PendingConfirmation" });
      world.identity.DkimAttributes.Status = "PENDING";
      world.identity.MailFromAttributes.MailFromDomainStatus = "PENDING";
    },
    [
      ...Array(5).fill(/found none.*--wait/s),
      /No DMARC record.*p=none/s,
      /DKIM.*PENDING.*72 hours/s,
      /MAIL FROM.*PENDING/,
      /unconfirmed.*Subscription Confirmation/s,
    ],
  ],
  [
    "edited records",
    ({ published }) => {
      published[0].proxied = true;
      published.push({ ...published[3], content: "mx.other.example" }, { ...published[4], content: "v=spf1 -all" });
      published.push({ ...published[5], content: "v=DMARC1; p=reject" }, { ...published[4], content: "unrelated" });
    },
    [/not proxied/, /mx.other.example/, /v=spf1 -all"\n/, /2 DMARC records/],
  ],
  [
    "an edited account",
    (world) => {
      world.identity.DkimAttributes.SigningHostedZone = "dkim.amazonses.com";
      world.identity.MailFromAttributes.MailFromDomainStatus = "FAILED";
      Object.assign(world, { subscription: "Deleted" }).secrets.KEY = "another";
      world.ses.account.EnforcementStatus = "PROBATION";
    },
    [/records lack.*up --refresh --stack mail.shop/s, /FAILED.*SES console/s, /535/, /is gone/, /under review/],
  ],
  [
    "no answers",
    ({ ses, dns, env }) => {
      ses.deny = () => "not authorized";
      dns.failing.push("_dmarc.example.com");
      delete env.NODE_EXTRA_CA_CERTS;
    },
    [/ESERVFAIL.*nothing is known/s, /ses:GetEmailIdentity/, /ses:GetEmailIdentity/, /self-signed/, /ses:GetAccount/],
  ],
])("verify names each fault of %s", async (_what, spoil, expected) => {
  const world = await healthyMail();
  spoil(world);
  const { code, stdout } = await world.verify("--json");
  const failures = JSON.parse(stdout).checks.flatMap(({ ok, name, found, fix }) =>
    ok ? [] : `${name}: ${found}\n${fix}`,
  );
  expect(failures).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  expect(code).toBe(1);
});

test("mail-client writes a private file, and again, but never over the user's own lines", async () => {
  const folder = scratchFolder();
  const path = join(folder, ".env");
  const write = (sender = "Shop", outputs = outputsWith([], 587)) =>
    runWithOutputs("mail-client", [sender, "--out", folder], outputs);
  expect(await write()).toMatchObject({ code: 0, output: `${path}\n` });
  const written = readFileSync(path, "utf8");
  expect(written).toContain(`SMTP_USER=KEY\nSMTP_PASSWORD=${PASSWORD}\n`);

  writeFileSync(path, written.replace("KEY", "OLD").replaceAll("\n", "\r\n"));
  expect((await write()).code).toBe(0);
  expect([readFileSync(path, "utf8"), statSync(path).mode & 0o777]).toEqual([written, 0o600]);

  const edited = written.replace("587", "2587").replace("orders@example.com", "Shop <orders@example.com>");
  for (const [before, after] of [
    [edited.replace("KEY", "OLD"), edited],
    [written.replace("orders@", "old-orders@"), written],
  ]) {
    writeFileSync(path, before);
    await write();
    expect(readFileSync(path, "utf8")).toBe(after);
  }

  for (const theirs of [`${written}DATABASE_URL=x\n`, "SMTP_PASSWORD=of-another-service\n"]) {
    writeFileSync(path, theirs);
    expect(await write()).toMatchObject({ code: 1, output: expect.stringContaining("Nothing was written") });
    expect(readFileSync(path, "utf8")).toBe(theirs);
  }
  expect(await write("blog")).toMatchObject({
    code: 2,
    output: expect.stringContaining("The stack has: shop (orders@example.com)."),
  });
  expect(await write("shop", {})).toMatchObject({ code: 1, output: expect.stringContaining("has no senders") });
});
