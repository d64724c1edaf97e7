// The checks that talk to SES's SMTP endpoint.

import { createTransport } from "nodemailer";
import { defaultAddress, type MailCredentials } from "../../../infra/mail/credentials.ts";
import { mailAddress } from "../../../infra/mail/settings.ts";
import { command } from "../../../infra/problems/commands.ts";
import { type Message, say } from "../../../infra/problems/message.ts";
import { stackTarget } from "../../../infra/problems/target.ts";
import { quote } from "../../../infra/support/text.ts";
import { type Check, type CheckResult, runCheck } from "../../support/checks.ts";
import { Failure } from "../../support/command.ts";
import { mailOutputs } from "./outputs.ts";

function transportOf({ smtp: { host, port, user, password } }: MailCredentials): ReturnType<typeof createTransport> {
  const patience = { connectionTimeout: 10_000, greetingTimeout: 10_000, socketTimeout: 20_000 };
  return createTransport({ host, port, requireTLS: true, auth: { user, pass: password }, ...patience });
}

const NETWORK = "Check that your network lets TCP 587 out. Where it does not, your apps can use port 2587.";

function fixForAnswer(said: string, sender: string): Message | undefined {
  if (/\b535\b/.test(said))
    return say`A new key takes some seconds: use --wait. If it was deleted or switched off in IAM, run ${command.upRefresh} and then: ${command.mailClient(sender)}`;
  if (/not verified/.test(said))
    return "Wait until DKIM is verified. In the sandbox, the recipient must be verified too, or be success@simulator.amazonses.com.";
  if (/Access denied|not authorized/.test(said)) return say`The sender's policy was changed. Run: ${command.upRefresh}`;
  return /\b[45]\d\d [A-Za-z]/.test(said) ? "SES refused it for the reason above." : undefined;
}

export function loginCheck(name: string, sender: MailCredentials): Check {
  return {
    name: `${name} can log in to ${sender.smtp.host}`,
    run: () => transportOf(sender).verify(),
    fix: NETWORK,
    fixFor: (said) => fixForAnswer(said, name),
  };
}

/** Throws at once if there is nothing to send, or nowhere. What it gives sends one mail. */
export function sendCheck(stack: string, outputs: unknown, address: string): () => Promise<CheckResult> {
  const to = mailAddress.safeParse(address).data;
  if (!to) throw new Failure(`--send-to ${quote(address)} is not one address such as you@example.com.`, 2);
  const [first] = Object.entries(mailOutputs.parse(outputs).senders);
  if (!first) throw new Failure("--send-to needs a sender, and the stack has none. Add one to senders.", 2);
  const [senderName, sender] = first;
  const from = defaultAddress(sender);
  const mail = {
    from,
    to,
    subject: `A test of mail from ${from}`,
    text: "shoestring verify sent this through Amazon SES. Its headers should show that DKIM and DMARC passed.\n",
    headers: { "X-SES-CONFIGURATION-SET": sender.configurationSet },
  };
  const check: Check = {
    name: `SES accepts a mail from ${from} to ${to}`,
    run: () => transportOf(sender).sendMail(mail),
    fix: NETWORK,
    fixFor: (said) => fixForAnswer(said, senderName),
  };
  return () => runCheck(check, stackTarget(stack));
}
