import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { serve } from "../../scripts/support/loopback.ts";
import { exampleConfig } from "../support/config.ts";
import { mailDeployment } from "../support/mail/deployment.ts";
import { addGoogleWorkspace, addText, isStacks, recordAt, theirsIn } from "../support/mail/zones.ts";
import { runOwnProgram } from "../support/own-program.ts";
import { SIGNING_ZONE } from "../support/providers/ses-api.ts";
import { onRealProviders } from "../support/real-providers.ts";
import { addRecord, NO_PURGE } from "../support/zone.ts";

const SMALL = { notify: undefined, senders: "noreply" };
const DOMAIN = "example.com";
const withoutRemovals = (steps) => steps.filter((step) => !/-(removal|claim)$/.test(step));
const contents = (zone) => zone.records.map(({ name, content, proxied }) => `${name} ${content} ${proxied}`).sort();

onRealProviders("mail, changed in its config and in the dashboards", () => {
  const mail = mailDeployment({ senders: "noreply,shop=orders" });
  const unchanged = async () => expect(await mail.run("up", "--refresh", "--expect-no-changes")).toEqual([]);

  test("missing AWS credentials are named without a stack trace", async () => {
    const { code, output } = await mail.attempt("preview", [], { AWS_ACCESS_KEY_ID: "", AWS_SECRET_ACCESS_KEY: "" });
    expect(output).toMatch(/provider could not start.*AWS_PROFILE/);
    expect(output).not.toMatch(/^\s+at |unhandled/m);
    expect(code).not.toBe(0);
  });

  test("a missing permission is named before anything is made", async () => {
    mail.zone.denied = ["DNS Edit"];
    await mail.refuses(/Zone \/ DNS \/ Edit/);
    mail.zone.denied = [];
    mail.ses.deny = () => "no identity-based policy allows it";
    await mail.refuses(/needs AWS credentials with ses:GetEmailIdentity/, "preview");
    mail.ses.deny = () => undefined;
    await mail.run("up");
    mail.ses.identities[DOMAIN].DkimAttributes.Tokens.reverse();
    await unchanged();
  });

  test("another account's credentials are refused, also with a refresh", async () => {
    const caller = "<Account>210987654321</Account><Arn>arn:aws:iam::210987654321:user/me</Arn><UserId>ME</UserId>";
    const sts = await serve(() => ({ body: `<R><GetCallerIdentityResult>${caller}</GetCallerIdentityResult></R>` }));
    mail.sandbox.env.AWS_ENDPOINT_URL_STS = sts.url;
    onTestFinished(() => {
      delete mail.sandbox.env.AWS_ENDPOINT_URL_STS;
      return sts.close();
    });
    await mail.refuses(/of the account 210987654321, and the stack is in 123456789012/, "preview", "--refresh");
  });

  test.each([
    ["domain", "other.example", DOMAIN],
    ["aws:region", "eu-west-1", "us-east-1"],
  ])("a new %s is refused", async (key, value, deployed) => {
    await mail.set(key, value);
    await mail.refuses(new RegExp(`pulumi config set ${key} ${deployed}`));
    await mail.set(key, deployed);
  });

  test("a key, an address and notify change alone", async () => {
    const before = await Promise.all((await mail.users()).map(mail.keysOf));
    await mail.set("notify", "other@example.com");
    await mail.set("senders", "noreply,shop=orders,shop=returns");
    expect(await mail.run("up", "--replace", "**::mail-key-shop")).toEqual([
      "replace mail-key-shop",
      "replace mail-notices-subscription",
      "update mail-policy-shop",
    ]);
    const { shop } = (await mail.sandbox.outputs()).senders;
    expect(await Promise.all((await mail.users()).map(mail.keysOf))).toEqual([before[0], [shop.smtp.user]]);
    expect(before[1]).not.toContain(shop.smtp.user);
  });

  test("a new mailFrom moves its records", async () => {
    await mail.set("mailFrom", "ses");
    await mail.run("up");
    expect(mail.ses.identities[DOMAIN].MailFromAttributes.MailFromDomain).toBe("ses.example.com");
    expect(contents(mail.zone).filter((line) => /^(ses|bounce)\./.test(line))).toEqual(
      Array(2).fill(expect.stringMatching(/^ses\./)),
    );
  });

  test("edited and deleted records get a warning, and a refresh puts them back with the user's comment", async () => {
    const before = contents(mail.zone);
    Object.assign(recordAt(mail.zone, "CNAME", ""), { proxied: true, comment: "mine" });
    mail.zone.records = mail.zone.records.filter(({ type }) => type !== "MX");
    const { output } = await mail.attempt("preview");
    expect(output).toMatch(/CNAME record for .* was changed outside Pulumi, to proxied/);
    expect(output).toMatch(/MX record for ses.example.com was deleted.*pulumi up --refresh --stack mail/);
    await mail.run("up", "--refresh");
    expect(contents(mail.zone)).toEqual(before);
    expect(mail.zone.records.map(({ comment }) => comment)).toContain("mine");
    await unchanged();
  });

  test("a record that was edited into another is never edited back", async () => {
    const record = Object.assign(recordAt(mail.zone, "MX", "ses"), { name: DOMAIN, content: "mx.example.com" });
    await mail.refuses(/was edited into example.com MX/, "up", "--refresh");
    await mail.refuses(/was edited into example.com MX/);
    mail.zone.records = mail.zone.records.filter((other) => other !== record);
    await mail.run("up", "--refresh");
  });

  test("an identity that was deleted in the console comes back with a refresh, and its records follow", async () => {
    delete mail.ses.identities[DOMAIN];
    await mail.refuses(/was deleted outside Pulumi.*pulumi up --refresh/);
    await mail.run("preview", "--refresh");
    await mail.run("up", "--refresh");
    const { DkimAttributes, MailFromAttributes } = mail.ses.identities[DOMAIN];
    const targets = mail.zone.records.filter(({ type }) => type === "CNAME").map(({ content }) => content);
    expect(targets.sort()).toEqual(DkimAttributes.Tokens.map((token) => `${token}.${SIGNING_ZONE}`).sort());
    expect(MailFromAttributes.MailFromDomain).toBe("ses.example.com");
    await unchanged();
  });

  test("a second DMARC record takes the place of the stack's, and is all that destroy leaves", async () => {
    const theirs = addText(mail.zone, "_dmarc.example.com", "v=DMARC1; p=quarantine");
    await mail.sandbox.pulumi(["config", "rm", "notify"]);
    expect(await mail.run("up")).toContain("delete mail-dmarc-example.com");
    expect(mail.zone.records.filter(({ name }) => name === theirs.name)).toEqual([theirs]);
    await mail.run("destroy");
    expect([mail.zone.records, mail.ses.identities, await mail.users()]).toEqual([[theirs], {}, []]);
  });
});

onRealProviders("mail with an identity that exists, in a zone with a site and a VPN", () => {
  const mail = mailDeployment(SMALL, ({ ses, zone }) => {
    const { DkimAttributes } = ses.addIdentity(DOMAIN, {
      ConfigurationSetName: "their-set",
      MailFromAttributes: { MailFromDomain: "mail.example.com" },
    });
    const [token] = DkimAttributes.Tokens.toSorted();
    addGoogleWorkspace(zone);
    addRecord(zone, { name: `${token}._domainkey.example.com`, content: `${token}.${SIGNING_ZONE}` });
    addRecord(zone, { name: "mail.example.com", type: "MX", content: "mx.other.example", priority: 1 });
  });

  test("it is named in the preview, and is then only read", async () => {
    const identity = structuredClone(mail.ses.identities);
    for (const [stack, changes] of Object.entries({ site: NO_PURGE, vpn: { hostname: "vpn.example.com" } })) {
      await mail.sandbox.addStack(stack, exampleConfig(stack, changes));
      await mail.run("up");
    }
    await mail.sandbox.pulumi(["stack", "select", "mail"]);
    const [before, theirs] = [JSON.stringify(mail.zone.records), theirsIn(mail.zone)];

    await mail.refuses(/example.com already exists in us-east-1.*pulumi config set existingIdentity true/, "preview");
    await mail.set("existingIdentity", "true");
    const { steps, output } = await mail.attempt("up");
    expect(output).toMatch(/mail.example.com has records that are not the stack's: MX "mx.other.example"/);
    expect(withoutRemovals(steps).filter((step) => /example.com|identity|from/.test(step))).toEqual([
      "create mail-dkim-2-example.com",
      "create mail-dkim-3-example.com",
    ]);
    const [, { Resource }] = await mail.statementsOf((await mail.users())[0]);
    expect(Resource).toContain("arn:aws:ses:us-east-1:123456789012:configuration-set/their-set");
    expect(theirsIn(mail.zone)).toBe(theirs);
    for (const stack of ["mail", "site", "vpn"]) await mail.run("up", "--expect-no-changes", "--stack", stack);

    await mail.run("destroy");
    expect([JSON.stringify(mail.zone.records), mail.ses.identities]).toEqual([before, identity]);
    expect(mail.ses.writes().filter((call) => call.includes("identities"))).toEqual([]);
  });

  test("one that is missing is refused", async () => {
    delete mail.ses.identities[DOMAIN];
    await mail.refuses(/has no SES identity example.com in us-east-1/);
  });
});

onRealProviders("mail with dns: manual", () => {
  const mail = mailDeployment({ ...SMALL, dns: "manual", domain: "news.example.com" }, ({ sandbox }) => {
    delete sandbox.env.CLOUDFLARE_API_TOKEN;
  });

  test("a look-up that fails is not taken for a missing DMARC record", async () => {
    mail.dns.failing.push("_dmarc.example.com");
    await mail.refuses(/no answer for TXT _dmarc.example.com/, "preview");
    mail.dns.failing.pop();
  });

  test("a MAIL FROM name in use is refused, unless a wildcard answers, and a parent's identity is named", async () => {
    const addMx = (label) =>
      addRecord(mail.zone, { name: `${label}.news.example.com`, type: "MX", content: "mx.example.com", priority: 1 });
    addMx("bounce");
    await mail.refuses(/already has MX "mx.example.com".*set mailFrom ses/, "preview");
    addMx("shoestring-unused");
    mail.ses.addIdentity(DOMAIN);
    expect(await mail.attempt("preview")).toMatchObject({
      code: 0,
      output: expect.stringContaining("SES also has the identity example.com"),
    });
    mail.zone.records = [];
  });

  test("it prints the records until SES has seen them, and never calls Cloudflare", async () => {
    const { output } = await mail.attempt("up");
    const { records, zoneFile, recordsTable } = await mail.sandbox.outputs();
    expect(records).toHaveLength(6);
    for (const line of (zoneFile + recordsTable).split("\n")) expect(output).toContain(line);
    for (const record of records) addRecord(mail.zone, record);
    mail.ses.confirm("news.example.com");
    const second = await mail.attempt("up", ["--expect-no-changes"]);
    expect([second.code, /Add these|warning/.test(second.output)], second.output).toEqual([0, false]);
    expect((await mail.sandbox.cloudflareServer).requests).toEqual([]);
  });

  test("a parent's DMARC record takes ours off the list", async () => {
    addText(mail.zone, "_dmarc.example.com", "v=DMARC1; p=reject");
    await mail.run("up");
    expect((await mail.sandbox.outputs()).zoneFile).not.toContain("_dmarc");
  });
});

onRealProviders("MailSender with a program's own providers", () => {
  const mail = mailDeployment(SMALL);

  test("SES is read with that provider's role and endpoint, and destroy uses that provider's token", async () => {
    const { sandbox } = mail;
    const endpoints = [{ sesv2: mail.ses.url }];
    const assumeRoles = [{ roleArn: "arn:aws:iam::123456789012:role/deploy" }];
    writeFileSync(
      join(sandbox.project, "own.ts"),
      `import * as aws from "@pulumi/aws";
import * as cloudflare from "@pulumi/cloudflare";
import { MailSender } from "./infra/mail/index.ts";
const providers = [
  new aws.Provider("aws", ${JSON.stringify({ region: "eu-north-1", endpoints, assumeRoles })}),
  new cloudflare.Provider("cloudflare", { apiToken: "${mail.zone.token}" }),
];
export const { records } = new MailSender("own", { domain: "example.com", senders: { app: "*" } }, { providers });`,
    );
    runOwnProgram(sandbox.project, "own.ts");
    // moto is where SES would be asked otherwise, and its identities have no tokens.
    Object.assign(sandbox.env, { AWS_ENDPOINT_URL_SESV2: mail.moto.url, CLOUDFLARE_API_TOKEN: undefined });
    await mail.run("preview");
    await mail.run("up");
    expect(recordAt(mail.zone, "MX", "bounce").content).toBe("feedback-smtp.eu-north-1.amazonses.com");
    expect(recordAt(mail.zone, "CNAME", "").content).toContain(SIGNING_ZONE);
    for (const { headers } of mail.ses.requests) expect(headers.authorization).toMatch(/Credential=ASIA.*eu-north-1/);
    await mail.run("up", "--expect-no-changes");
    await mail.run("destroy");
    expect(mail.zone.records.filter(isStacks)).toEqual([]);
  });
});
