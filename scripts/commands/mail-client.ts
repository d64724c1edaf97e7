import { join } from "node:path";
import { quote } from "../../infra/support/text.ts";
import { readStackOutputs } from "../engine/stack-outputs.ts";
import { writeEnvFile } from "../stacks/mail/env-file.ts";
import { mailOutputs } from "../stacks/mail/outputs.ts";
import { clientFolder } from "../support/client-folder.ts";
import { Failure } from "../support/command.ts";
import { typedPath } from "../support/project-file.ts";

export async function run([typed = ""]: string[], { stack, out }: { stack: string; out?: string }): Promise<number> {
  const { data } = mailOutputs.safeParse(await readStackOutputs(stack, { showSecrets: true }));
  if (!data)
    throw new Failure(`The stack ${stack} has no senders. Name a mail stack with --stack, after its pulumi up.`);
  const senders = new Map(Object.entries(data.senders));
  const name = typed.toLowerCase();
  const sender = senders.get(name);
  if (!sender) {
    const listed =
      [...senders].map(([other, { addresses }]) => `${other} (${addresses.join(", ")})`).join(", ") || "none";
    throw new Failure(
      `${quote(typed)} is not a sender. The stack has: ${listed}. A new one goes in senders, and needs a pulumi up.`,
      2,
    );
  }
  const given = out?.replace(/[/\\]$/, "/.env");
  const target = given ? typedPath(given) : join(clientFolder(stack, name), ".env");
  console.log(writeEnvFile(target, sender));
  return 0;
}
