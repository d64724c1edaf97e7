import { type EngineFlags, engineFlags, runAlone, runInTurn } from "../engine/updates.ts";
import { installSdks } from "../project/sdks.ts";
import { requiredStacks, type StackFlags, summarise } from "../support/each-stack.ts";

export async function run(operands: string[], flags: StackFlags & EngineFlags): Promise<number> {
  const stacks = requiredStacks(operands, flags);
  await installSdks(stacks);
  const args = ["preview", ...engineFlags(flags)];
  return summarise(await (stacks.length === 1 ? runAlone : runInTurn)(stacks, args));
}
