// Runs Pulumi in the user's project, with their own login.
import { projectPath } from "../../infra/support/project.ts";
import { outlastingSignals, terminated } from "../support/interrupts.ts";
import { type Finished, run, runAttached } from "../support/process.ts";
import { findEngine } from "./find.ts";
import { canAskPassphrase, unlocked, withPassphrase } from "./passphrase.ts";

type Pulumi = (args: string[], input?: string) => Promise<Finished>;

let found: Promise<string> | undefined;

/** Looks for the engine once. */
export function engine(): Promise<string> {
  found ??= findEngine();
  return found;
}

/** The environments of the stacks whose passphrase was asked for. */
const opened = new Map<string, NodeJS.ProcessEnv>();

/** For commands whose output is read. It asks for the stack's passphrase only once one of them needs it. */
export function pulumiOn(stack: string): Pulumi {
  return async (args, input) => {
    const attempt = async (): Promise<Finished> =>
      run(await engine(), [...args, "--non-interactive", "--stack", stack], {
        cwd: projectPath(),
        env: opened.get(stack),
        input,
      });
    const result = await attempt();
    // Pulumi does not ask for the passphrase when its output is captured.
    if (result.code === 0 || !result.output.includes("PULUMI_CONFIG_PASSPHRASE") || !canAskPassphrase()) return result;
    opened.set(stack, await withPassphrase(stack));
    return attempt();
  };
}

/** Hands the terminal to Pulumi, so that it shows its progress and asks its own question. Gives its exit code. */
export async function pulumiAttached(stack: string, args: string[]): Promise<number> {
  return runAttached(await engine(), [...args, "--stack", stack], { cwd: projectPath(), env: await unlocked(stack) });
}

/** Shows Pulumi's output as it comes, and keeps it. */
export async function pulumiShown(stack: string, args: string[]): Promise<Finished> {
  const color = process.stdout.isTTY && !process.env.NO_COLOR ? "always" : "never";
  const all = [...args, "--stack", stack, "--non-interactive", "--suppress-progress", `--color=${color}`];
  const [pulumi, env] = [await engine(), await unlocked(stack)];
  const onOutput = (text: string): void => void process.stdout.write(text);
  return outlastingSignals(() => run(pulumi, all, { cwd: projectPath(), env, onOutput, signal: terminated }));
}
