// What SES and SNS say of the identity, the account and the subscription.
import { SESv2 } from "@aws-sdk/client-sesv2";
import { type AwsSettings, clientConfig } from "../../../infra/clouds/aws-client.ts";
import { explainPolicyDenial } from "../../../infra/clouds/aws-denial.ts";
import { dkimRecords } from "../../../infra/mail/records.ts";
import { type Identity, readIdentity } from "../../../infra/mail/ses.ts";
import type { Check } from "../../support/checks.ts";
import type { MailOutputs } from "./outputs.ts";

const WAIT = "Once its records are in DNS, SES usually needs minutes, and at most 72 hours: use --wait.";
const REFRESH = "Check that these are the credentials of the stack's account. If so, run: pulumi up --refresh";

export function identityChecks({ domain, region, records }: MailOutputs, aws: AwsSettings): Check[] {
  // The checks run together, and SES takes one call a second.
  let reading: Promise<Identity | undefined> | undefined;
  const read = async (): Promise<Identity> => {
    reading ??= readIdentity(domain, region, aws).finally(() => {
      reading = undefined;
    });
    const identity = await reading;
    if (!identity) throw new Error(`SES has no such identity in ${region}`);
    return identity;
  };
  const fixFor = (found: string): string | undefined => {
    if (/^it is (PENDING|TEMPORARY_FAILURE)/.test(found)) return WAIT;
    if (/^it is /.test(found))
      return "SES is not looking for the records. Put them right, and then retry or turn it on, on the identity's page in the SES console.";
    return found.startsWith("SES has") ? REFRESH : undefined;
  };
  const mailFrom = records.find(({ type }) => type === "MX")?.name;
  const dkim = async (): Promise<void> => {
    const { easyDkim, dkimStatus, signs } = await read();
    const keys = Object.values(dkimRecords(domain, easyDkim));
    const other = keys.find((key) => !records.some(({ content }) => content === key.content));
    if (other) throw new Error(`SES has a key at ${other.content}, which the stack's records lack`);
    if (dkimStatus !== "SUCCESS" || !signs) throw new Error(`it is ${dkimStatus === "SUCCESS" ? "off" : dkimStatus}`);
  };
  const bounces = async (): Promise<void> => {
    const found = await read();
    if (found.mailFrom !== mailFrom) throw new Error(`SES has ${found.mailFrom ?? "none"}`);
    if (found.mailFromStatus !== "SUCCESS") throw new Error(`it is ${found.mailFromStatus}`);
  };
  return [
    { name: `SES has verified DKIM for ${domain}`, run: dkim },
    ...(mailFrom ? [{ name: `SES has verified MAIL FROM ${mailFrom}`, run: bounces }] : []),
  ].map((check) => ({ ...check, ...calling("ses:GetEmailIdentity", region, fixFor) }));
}

export function accountCheck({ domain, region }: MailOutputs, aws: AwsSettings): Check {
  const ask = `aws sesv2 put-account-details --region ${region} --production-access-enabled --mail-type TRANSACTIONAL --website-url https://${domain} --use-case-description 'WHAT YOU SEND, AND TO WHOM'`;
  const nextStep = (found: string): string => {
    if (found.endsWith("PENDING")) return "AWS usually answers your request within a day.";
    if (found.endsWith("DENIED")) return "To ask again, reply to the case in AWS's Support Center with more detail.";
    return `To ask for production access, use "Get set up" in the SES console, or fill in and run:\n${ask}`;
  };
  return {
    name: `the account may send in ${region}`,
    showsResult: true,
    async run() {
      const account = await new SESv2(await clientConfig("sesv2", region, aws)).getAccount({});
      const { SendingEnabled, EnforcementStatus = "HEALTHY", ProductionAccessEnabled, SendQuota, Details } = account;
      if (!SendingEnabled || EnforcementStatus !== "HEALTHY")
        throw new Error(`SES has ${SendingEnabled ? "put the account under review" : "paused its sending"}`);
      if (ProductionAccessEnabled) return `up to ${SendQuota?.Max24HourSend} mails a day`;
      const request = Details?.ReviewDetails?.Status;
      return `still in the sandbox${request ? `, and the request to leave it is ${request}` : ""}`;
    },
    adviceFor: (found) =>
      found.includes("sandbox")
        ? `There SES delivers only to addresses and domains that you have verified in it, 200 mails a day and one a second.\n${nextStep(found)}`
        : undefined,
    ...calling("ses:GetAccount", region, (found) =>
      found.startsWith("SES has")
        ? "Open the account dashboard in the SES console, and answer AWS's support case."
        : undefined,
    ),
  };
}

export function subscriptionChecks({ notify, topicArn, region }: MailOutputs, aws: AwsSettings): Check[] {
  if (!notify || !topicArn) return [];
  const run = async (): Promise<void> => {
    const { SNS } = await import("@aws-sdk/client-sns");
    const sns = new SNS(await clientConfig("sns", region, aws));
    const { Subscriptions = [] } = await sns.listSubscriptionsByTopic({ TopicArn: topicArn });
    const arns = Subscriptions.flatMap((one) => (one.Endpoint === notify ? [one.SubscriptionArn] : []));
    if (arns.some((arn) => arn?.startsWith("arn:"))) return;
    throw new Error(`the subscription is ${arns.includes("PendingConfirmation") ? "unconfirmed" : "gone"}`);
  };
  const fixFor = (found: string): string | undefined => {
    if (found.endsWith("unconfirmed"))
      return `Open the mail "AWS Notification - Subscription Confirmation", which may be in spam, and follow its link within two days.`;
    if (found.endsWith("gone"))
      return "It expired or was cancelled. For a new mail to confirm, run: pulumi up --refresh";
    return found.includes("does not exist") ? REFRESH : undefined;
  };
  return [
    { name: `${notify} gets bounces and alarms`, run, ...calling("sns:ListSubscriptionsByTopic", region, fixFor) },
  ];
}

/** The fixes for a check that calls AWS. */
function calling(action: string, region: string, known: NonNullable<Check["fixFor"]>): Pick<Check, "fix" | "fixFor"> {
  const toMove = `The stack is in ${region}, so use credentials of the account that holds it.`;
  return {
    fix: `This needs a connection to AWS, and credentials of the stack's account with ${action}.`,
    fixFor: (found) => known(found) ?? explainPolicyDenial(found, region, toMove),
  };
}
