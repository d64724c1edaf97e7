import { defineStack } from "../config/stack.ts";
import { oneOf } from "../config/values.ts";
import { mailSettings } from "./settings.ts";

export const stack = defineStack({
  settings: mailSettings,
  providerKeys: () => ["aws:region"],
  packages: ({ dns, notify }) => [
    ...["@pulumi/aws", "@aws-sdk/client-sesv2", "@aws-sdk/client-sts", "nodemailer"],
    ...(notify ? ["@aws-sdk/client-sns"] : []),
    ...(oneOf("manual").safeParse(dns).success ? [] : ["@pulumi/cloudflare"]),
  ],
  plan: (values) => ({
    cost: [
      { what: "SES with no mail sent; each 1,000 mails add $0.10 to $0.16", usdPerMonth: 0 },
      ...(values.notify
        ? [{ what: "two CloudWatch alarms, unless AWS's free tier covers them", usdPerMonth: 0.2 }]
        : []),
    ],
    async deploy() {
      const { MailSender } = await import("./index.ts");
      const mail = new MailSender("mail", values);
      return {
        domain: values.domain,
        region: mail.configurationSet.region,
        configurationSet: mail.configurationSet.configurationSetName,
        records: mail.records,
        ...(values.dns === "manual" && { recordsTable: mail.recordsTable, zoneFile: mail.zoneFile }),
        ...(mail.topic && { notify: values.notify, topicArn: mail.topic.arn }),
        senders: mail.senders,
      };
    },
  }),
});
