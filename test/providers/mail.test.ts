import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SNS } from "@aws-sdk/client-sns";
import { expect, test } from "vitest";
import { packagePath } from "../../infra/support/project.ts";
import { run } from "../../scripts/support/process.ts";
import { testCycle } from "../support/cycle.ts";
import { mailDeployment } from "../support/mail/deployment.ts";
import { sendOn, serveSmtp } from "../support/mail/smtp.ts";
import { addGoogleWorkspace, isStacks, theirsIn } from "../support/mail/zones.ts";
import { SIGNING_ZONE } from "../support/providers/ses-api.ts";
import { onRealProviders } from "../support/real-providers.ts";

const EXAMPLES = [...readFileSync(packagePath("docs/stacks/mail.md"), "utf8").matchAll(/```js\n([\s\S]*?)```/g)];

onRealProviders("mail on real provider code, in a zone with Google Workspace's records", () => {
  let workspace = "";
  const mail = mailDeployment({ "aws:region": "eu-west-1" }, ({ zone }) => {
    workspace = addGoogleWorkspace(zone);
  });
  const sns = () => new SNS(mail.moto.clientConfig("eu-west-1"));

  /** Runs the page's example for `library` as it stands, with the .env that mail-client writes. */
  async function runExample(library, env) {
    const { code, stdout, output } = await mail.script("mail-client", ["shop"]);
    expect(code, output).toBe(0);
    const [envFile, program] = [stdout.trim(), join(mail.sandbox.project, "example.mjs")];
    expect(statSync(envFile).mode & 0o777).toBe(0o600);
    expect(readFileSync(envFile, "utf8")).toContain("SMTP_HOST=email-smtp.eu-west-1.amazonaws.com\nSMTP_PORT=587\n");
    writeFileSync(program, EXAMPLES.find(([, source]) => source.includes(library))[1]);
    // What is in the environment already wins over the file.
    const sent = await run(process.execPath, [`--env-file=${envFile}`, program], {
      env: { AWS_EC2_METADATA_DISABLED: "true", ...env },
    });
    expect(sent.code, sent.output).toBe(0);
  }

  async function expectDelivery({ senders: { shop }, configurationSet }) {
    const smtp = await serveSmtp({ [shop.api.accessKeyId]: shop.api.secretAccessKey }, "eu-west-1");
    await runExample("nodemailer", smtp.env);
    const [{ message }] = smtp.received;
    expect(message).toMatch(/^From: .*orders@example.com/m);
    expect(message.toLowerCase()).toContain(`x-ses-configuration-set: ${configurationSet}`);

    const receive = await sendOn(message, "example.com", mail.ses.identities["example.com"]);
    const without = (...types) => mail.zone.records.filter((one) => !(isStacks(one) && types.includes(one.type)));
    expect(await receive(without())).toEqual({ spf: "pass", dkim: "pass", dmarc: "pass" });
    expect(await receive(without("CNAME"))).toMatchObject({ spf: "pass", dkim: "neutral" });
    expect(await receive(without("TXT"))).toMatchObject({ spf: "none", dkim: "pass" });
    expect(await receive(without("CNAME", "TXT"))).toMatchObject({ dmarc: "fail" });

    await runExample("client-sesv2", { AWS_ENDPOINT_URL_SESV2: mail.ses.url });
    expect(mail.ses.sent).toMatchObject([
      { FromEmailAddress: "orders@example.com", ConfigurationSetName: configurationSet },
    ]);
    expect(mail.ses.requests.at(-1).headers.authorization).toContain(shop.api.accessKeyId);
  }

  testCycle(mail, {
    async created() {
      const outputs = await mail.sandbox.outputs();
      const { configurationSet, topicArn, senders } = outputs;
      const identity = mail.ses.identities["example.com"];
      expect(identity).toMatchObject({
        ConfigurationSetName: configurationSet,
        DkimAttributes: { NextSigningKeyLength: "RSA_2048_BIT" },
        MailFromAttributes: { MailFromDomain: "bounce.example.com", BehaviorOnMxFailure: "USE_DEFAULT_VALUE" },
      });
      const lines = mail.zone.records
        .filter(isStacks)
        .map(({ type, name, priority, content, proxied }) => [type, name, priority, content, proxied].join(" "));
      expect(lines.sort()).toEqual(
        [
          ...identity.DkimAttributes.Tokens.map(
            (key) => `CNAME ${key}._domainkey.example.com  ${key}.${SIGNING_ZONE} false`,
          ),
          "MX bounce.example.com 10 feedback-smtp.eu-west-1.amazonses.com false",
          'TXT bounce.example.com  "v=spf1 include:amazonses.com ~all" false',
        ].sort(),
      );
      expect(theirsIn(mail.zone)).toBe(workspace);

      expect(mail.ses.sets[configurationSet]).toMatchObject({
        SuppressionOptions: { SuppressedReasons: ["BOUNCE", "COMPLAINT"] },
        events: { notify: { Enabled: true, SnsDestination: { TopicArn: topicArn } } },
      });
      expect((await sns().listSubscriptionsByTopic({ TopicArn: topicArn })).Subscriptions).toMatchObject([
        { Protocol: "email", Endpoint: "you@example.com" },
      ]);
      const arn = "arn:aws:ses:eu-west-1:123456789012";
      const allow = { Effect: "Allow", Action: ["ses:SendEmail", "ses:SendRawEmail"] };
      expect(await mail.statementsOf((await mail.users())[1])).toEqual([
        {
          ...allow,
          Resource: `${arn}:identity/*`,
          Condition: { StringLike: { "ses:FromAddress": ["orders@example.com"] } },
        },
        { ...allow, Resource: [`${arn}:configuration-set/${configurationSet}`] },
      ]);

      expect((await mail.sandbox.pulumi(["stack", "output", "records"])).stdout).toContain(SIGNING_ZONE);
      const visible = mail.everythingVisible();
      expect(visible).toContain(senders.shop.api.accessKeyId);
      for (const secret of [senders.shop.api.secretAccessKey, senders.shop.smtp.password])
        expect(visible.includes(secret)).toBe(false);
      await expectDelivery(outputs);
      // The runs that follow find the identity as SES leaves it.
      mail.ses.confirm("example.com");
    },
    async change() {
      const { shop } = (await mail.sandbox.outputs()).senders;
      await mail.set("senders", "shop=orders@example.com");
      expect(await mail.run("up")).toEqual(["key", "policy", "user"].map((part) => `delete mail-${part}-noreply`));
      expect(await Promise.all((await mail.users()).map(mail.keysOf))).toEqual([[shop.api.accessKeyId]]);
    },
    async destroyed() {
      expect(JSON.stringify(mail.zone.records)).toBe(workspace);
      expect([mail.ses.identities, mail.ses.sets, await mail.users()]).toEqual([{}, {}, []]);
      expect((await sns().listTopics()).Topics).toEqual([]);
    },
  });

  test("no call wrote to a record of Google's", async () => {
    const ids = JSON.parse(workspace).map(({ id }) => id);
    const writes = (await mail.sandbox.cloudflareServer).requests.filter(({ method }) => method !== "GET");
    expect(writes.filter(({ method }) => method === "DELETE")).toHaveLength(5);
    expect(writes.filter(({ url }) => ids.some((id) => url.includes(id)))).toEqual([]);
  });
});
