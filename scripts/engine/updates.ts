// Pulumi's own preview and up, on one stack or on several.
import { Failure } from "../support/command.ts";
import { forEachStack, type Outcome } from "../support/each-stack.ts";
import { engine, pulumiAttached, pulumiShown } from "./logged-in.ts";
import { totalsIn } from "./totals.ts";

export interface EngineFlags {
  refresh?: boolean;
  diff?: boolean;
  yes?: boolean;
}

export const engineFlags = (flags: EngineFlags): string[] =>
  (["refresh", "diff", "yes"] as const).filter((name) => flags[name]).map((name) => `--${name}`);

export function requireConsent({ yes }: EngineFlags): void {
  if (yes || (process.stdin.isTTY && process.stdout.isTTY)) return;
  throw new Failure("Nothing was changed, because there is no terminal to ask on. To go ahead unasked, add --yes.", 2);
}

/** Pulumi has the terminal, so its output cannot be read. */
export function runAlone(stacks: string[], args: string[]): Promise<Outcome[]> {
  return forEachStack(stacks, async (stack) => {
    const ok = (await pulumiAttached(stack, args)) === 0;
    return { ok, result: ok ? "" : "see above" };
  });
}

export async function runInTurn(stacks: string[], args: string[]): Promise<Outcome[]> {
  // With no engine, the reason is given once and not for each stack.
  await engine();
  return forEachStack(stacks, async (stack) => {
    console.log(`\n=== ${stack}`);
    const { code, output } = await pulumiShown(stack, args);
    return code === 0 ? { ok: true, result: totalsIn(output) } : { ok: false, result: "see above" };
  });
}
