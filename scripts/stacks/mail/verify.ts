import type { AwsSettings } from "../../../infra/clouds/aws-client.ts";
import type { Check } from "../../support/checks.ts";
import { mailOutputs } from "./outputs.ts";
import { loginCheck } from "./smtp.ts";
import { accountCheck, identityChecks, subscriptionChecks } from "./verify-aws.ts";
import { dnsChecks } from "./verify-dns.ts";

export function checks(outputs: unknown, aws: AwsSettings): Check[] {
  const mail = mailOutputs.parse(outputs);
  return [
    ...dnsChecks(mail),
    ...identityChecks(mail, aws),
    ...Object.entries(mail.senders).map(([name, sender]) => loginCheck(name, sender)),
    ...subscriptionChecks(mail, aws),
    accountCheck(mail, aws),
  ];
}
