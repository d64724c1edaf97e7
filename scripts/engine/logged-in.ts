// Runs Pulumi on one of the user's stacks, with their own login.
import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";
import { projectPath } from "../../infra/support/project.ts";
import { type Finished, run } from "../support/process.ts";
import { findEngine } from "./find.ts";

type Pulumi = (args: string[], input?: string) => Promise<Finished>;

const opened = new Map<string, Promise<Pulumi>>();

/** Looks for the engine and asks for the stack's passphrase at most once, however often it is called. */
export function pulumiOn(stack: string): Promise<Pulumi> {
  const pulumi = opened.get(stack) ?? open(stack);
  opened.set(stack, pulumi);
  return pulumi;
}

async function open(stack: string): Promise<Pulumi> {
  const engine = await findEngine();
  const env = { ...process.env };
  return async (args, input) => {
    const attempt = (): Promise<Finished> =>
      run(engine, [...args, "--non-interactive", "--stack", stack], { cwd: projectPath(), env, input });
    const result = await attempt();
    // Pulumi does not ask for the passphrase when its output is captured.
    if (result.code === 0 || !result.output.includes("PULUMI_CONFIG_PASSPHRASE") || !process.stdin.isTTY) return result;
    env.PULUMI_CONFIG_PASSPHRASE = await askUnseen(`Passphrase of ${stack}: `);
    return attempt();
  };
}

async function askUnseen(question: string): Promise<string> {
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const keyboard = createInterface({ input: process.stdin, output, terminal: true });
  keyboard.on("SIGINT", () => process.exit(130));
  process.stderr.write(question);
  const answer = await keyboard.question("");
  keyboard.close();
  process.stderr.write("\n");
  return answer;
}
