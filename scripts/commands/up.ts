import { plural } from "../../infra/support/text.ts";
import { type EngineFlags, engineFlags, requireConsent, runAlone, runInTurn } from "../engine/updates.ts";
import { installSdks } from "../project/sdks.ts";
import { Failure } from "../support/command.ts";
import { requiredStacks, type StackFlags, summarise } from "../support/each-stack.ts";
import { wasInterrupted } from "../support/interrupts.ts";
import { agrees } from "../support/questions.ts";

export async function run(operands: string[], flags: StackFlags & EngineFlags): Promise<number> {
  const stacks = requiredStacks(operands, flags);
  requireConsent(flags);
  await installSdks(stacks);
  if (stacks.length === 1 && !flags.all) return summarise(await runAlone(stacks, ["up", ...engineFlags(flags)]));

  const previews = await runInTurn(stacks, ["preview", ...engineFlags({ ...flags, yes: false })]);
  summarise(previews);
  const ready = previews.filter(({ ok }) => ok).map(({ stack }) => stack);
  const leftOut = stacks.length - ready.length;
  const question = `Update ${plural(ready.length, "stack")}${leftOut > 0 ? `, and leave out the ${leftOut} that failed` : ""}?`;
  if (ready.length === 0 || wasInterrupted() || !(flags.yes || (await agrees(question))))
    throw new Failure("Nothing was changed.");

  const updates = await runInTurn(ready, ["up", "--skip-preview", ...engineFlags({ ...flags, yes: true })]);
  const updateOf = new Map(updates.map((update) => [update.stack, update]));
  return summarise(stacks.map((stack) => updateOf.get(stack) ?? { stack, ok: false, result: "its preview failed" }));
}
