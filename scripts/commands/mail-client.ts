import { join, resolve } from "node:path";
import { quote } from "../../infra/support/text.ts";
import { readStackOutputs } from "../engine/stack-outputs.ts";
import { writeEnvFile } from "../stacks/mail/env-file.ts";
import { mailOutputs } from "../stacks/mail/outputs.ts";
import { clientFolder } from "../support/client-folder.ts";
import { Failure, readArguments, runCommand } from "../support/command.ts";

const USAGE = `Usage: npm run mail-client -- SENDER [--stack STACK] [--out FILE]
Writes a sender's SMTP and API credentials to a file that only you can read, by default out/STACK/SENDER/.env.`;

await runCommand(async () => {
  const { values, positionals } = readArguments(USAGE, {
    stack: { type: "string", default: "mail" },
    out: { type: "string" },
  });
  const { stack, out } = values;
  const [typed, ...extra] = positionals;
  if (typed === undefined || extra.length > 0) throw new Failure(USAGE, 2);

  const { data } = mailOutputs.safeParse(await readStackOutputs(stack, { showSecrets: true }));
  if (!data)
    throw new Failure(`The stack ${stack} has no senders. Name a mail stack with --stack, after its pulumi up.`);
  const senders = new Map(Object.entries(data.senders));
  const name = typed.toLowerCase();
  const sender = senders.get(name);
  if (!sender) {
    const known =
      [...senders].map(([other, { addresses }]) => `${other} (${addresses.join(", ")})`).join(", ") || "none";
    throw new Failure(
      `${quote(typed)} is not a sender. The stack has: ${known}. A new one goes in senders, and needs a pulumi up.`,
      2,
    );
  }
  const given = out?.replace(/[/\\]$/, "/.env");
  const target = given ? resolve(process.env.INIT_CWD ?? ".", given) : join(clientFolder(stack, name), ".env");
  console.log(writeEnvFile(target, sender));
  return 0;
});
