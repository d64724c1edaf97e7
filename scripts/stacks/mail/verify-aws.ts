// What SES and SNS say of the identity, the account and the subscription.

import { SESv2 } from "@aws-sdk/client-sesv2";
import { type AwsSettings, clientConfig } from "../../../infra/clouds/aws-client.ts";
import { explainPolicyDenial } from "../../../infra/clouds/aws-denial.ts";
import { dkimRecords } from "../../../infra/mail/records.ts";
import { type Identity, readIdentity } from "../../../infra/mail/ses.ts";
import { command } from "../../../infra/problems/commands.ts";
import { type Message, say } from "../../../infra/problems/message.ts";
import { ProblemError } from "../../../infra/problems/problem.ts";
import type { Check } from "../../support/checks.ts";
import type { MailOutputs } from "./outputs.ts";

const WAIT = "Once its records are in DNS, SES usually needs minutes, and at most 72 hours: use --wait.";
const REFRESH = say`Check that these are the credentials of the stack's account. If so, run: ${command.upRefresh}`;

const RETRY =
  "SES is not looking for the records. Put them right, and then retry or turn it on, on the identity's page in the SES console.";

const differs = (found: string): ProblemError => new ProblemError("identity-differs", found, REFRESH);

const unverified = (status: string | undefined): ProblemError =>
  status === "PENDING" || status === "TEMPORARY_FAILURE"
    ? new ProblemError("verification-pending", `it is ${status}`, WAIT)
    : new ProblemError("verification-stopped", `it is ${status}`, RETRY);

export function identityChecks({ domain, region, records }: MailOutputs, aws: AwsSettings): Check[] {
  // The checks run together, and SES takes one call a second.
  let reading: Promise<Identity | undefined> | undefined;
  const read = async (): Promise<Identity> => {
    reading ??= readIdentity(domain, region, aws).finally(() => {
      reading = undefined;
    });
    const identity = await reading;
    if (!identity) throw differs(`SES has no such identity in ${region}`);
    return identity;
  };
  const mailFrom = records.find(({ type }) => type === "MX")?.name;
  const dkim = async (): Promise<void> => {
    const { easyDkim, dkimStatus, signs } = await read();
    const keys = Object.values(dkimRecords(domain, easyDkim));
    const other = keys.find((key) => !records.some(({ content }) => content === key.content));
    if (other) throw differs(`SES has a key at ${other.content}, which the stack's records lack`);
    if (dkimStatus !== "SUCCESS" || !signs) throw unverified(dkimStatus === "SUCCESS" ? "off" : dkimStatus);
  };
  const bounces = async (): Promise<void> => {
    const found = await read();
    if (found.mailFrom !== mailFrom) throw differs(`SES has ${found.mailFrom ?? "none"}`);
    if (found.mailFromStatus !== "SUCCESS") throw unverified(found.mailFromStatus);
  };
  return [
    { name: `SES has verified DKIM for ${domain}`, run: dkim },
    ...(mailFrom ? [{ name: `SES has verified MAIL FROM ${mailFrom}`, run: bounces }] : []),
  ].map((check) => ({ ...check, ...calling("ses:GetEmailIdentity", region) }));
}

export function accountCheck({ domain, region }: MailOutputs, aws: AwsSettings): Check {
  const ask = `aws sesv2 put-account-details --region ${region} --production-access-enabled --mail-type TRANSACTIONAL --website-url https://${domain} --use-case-description 'WHAT YOU SEND, AND TO WHOM'`;
  const nextStep = (request: string | undefined): string => {
    if (request === "PENDING") return "AWS usually answers your request within a day.";
    if (request === "DENIED") return "To ask again, reply to the case in AWS's Support Center with more detail.";
    return `To ask for production access, use "Get set up" in the SES console, or fill in and run:\n${ask}`;
  };
  return {
    name: `the account may send in ${region}`,
    showsResult: true,
    async run(advise) {
      const account = await new SESv2(await clientConfig("sesv2", region, aws)).getAccount({});
      const { SendingEnabled, EnforcementStatus = "HEALTHY", ProductionAccessEnabled, SendQuota, Details } = account;
      if (!SendingEnabled || EnforcementStatus !== "HEALTHY")
        throw new ProblemError(
          "sending-restricted",
          `SES has ${SendingEnabled ? "put the account under review" : "paused its sending"}`,
          "Open the account dashboard in the SES console, and answer AWS's support case.",
        );
      if (ProductionAccessEnabled) return `up to ${SendQuota?.Max24HourSend} mails a day`;
      const request = Details?.ReviewDetails?.Status;
      advise(
        `There SES delivers only to addresses and domains that you have verified in it, 200 mails a day and one a second.\n${nextStep(request)}`,
      );
      return `still in the sandbox${request ? `, and the request to leave it is ${request}` : ""}`;
    },
    ...calling("ses:GetAccount", region),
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
    if (arns.includes("PendingConfirmation")) {
      const confirm = `Open the mail "AWS Notification - Subscription Confirmation", which may be in spam, and follow its link within two days.`;
      throw new ProblemError("subscription-unconfirmed", "the subscription is unconfirmed", confirm);
    }
    const renew = say`It expired or was cancelled. For a new mail to confirm, run: ${command.upRefresh}`;
    throw new ProblemError("subscription-gone", "the subscription is gone", renew);
  };
  const fixFor = (said: string): Message | undefined => (said.includes("does not exist") ? REFRESH : undefined);
  return [
    { name: `${notify} gets bounces and alarms`, run, ...calling("sns:ListSubscriptionsByTopic", region, fixFor) },
  ];
}

/** The fixes for a check that calls AWS. */
function calling(action: string, region: string, fixFor?: Check["fixFor"]): Pick<Check, "fix" | "fixFor"> {
  const toMove = `The stack is in ${region}, so use credentials of the account that holds it.`;
  return {
    fix: `This needs a connection to AWS, and credentials of the stack's account with ${action}.`,
    fixFor: (said) => fixFor?.(said) ?? explainPolicyDenial(said, region, toMove),
  };
}
