// For the commands that take a stack or --all.
import { command } from "../../infra/problems/commands.ts";
import { render } from "../../infra/problems/render.ts";
import { NO_STACK } from "../../infra/problems/target.ts";
import { KINDS, type Kind, kindOf } from "../../infra/stacks.ts";
import { projectPath } from "../../infra/support/project.ts";
import { quote } from "../../infra/support/text.ts";
import { columns } from "./columns.ts";
import { Failure } from "./command.ts";
import { wasInterrupted } from "./interrupts.ts";
import { stacksIn, unqualified } from "./stack-file.ts";

export interface StackFlags {
  stack?: string;
  all?: boolean;
}

export interface Outcome {
  stack: string;
  ok: boolean;
  result: string;
}

export const noStacksYet = (): string =>
  `This project has no stack yet. To make one, run: ${render(command.stackInit("cors"), NO_STACK)}`;

/** The stacks that were asked for, which may be none. */
export function askedStacks(operands: string[], { stack, all }: StackFlags): string[] {
  const named = [...new Set([...operands, ...(stack === undefined ? [] : [stack])])];
  if (!all) return named;
  if (named.length > 0) throw new Failure(`Give either ${named.join(" ")} or --all, and not both.`, 2);
  const own = stacksIn(projectPath());
  if (own.length === 0) throw new Failure(noStacksYet());
  return own;
}

/** Never the stack that Pulumi has selected, which is whichever was used last. */
export function requiredStacks(operands: string[], flags: StackFlags): string[] {
  const stacks = askedStacks(operands, flags);
  // A stack file does not say which organization on Pulumi Cloud its stack is in.
  const organization = flags.all && process.env.PULUMI_ORGANIZATION;
  if (stacks.length > 0) return organization ? stacks.map((stack) => `${organization}/${stack}`) : stacks;
  const own = stacksIn(projectPath());
  throw new Failure(
    `Name a stack, or give --all. ${own.length > 0 ? `You have: ${own.join(", ")}` : noStacksYet()}`,
    2,
  );
}

export function requiredKind(stack: string): Kind {
  const kind = kindOf(unqualified(stack));
  if (!kind) throw new Failure(`${quote(stack)} is not a stack of ${KINDS.join(", ")}.`, 2);
  return kind;
}

/** Goes on past a stack that fails. Ctrl-C lets Pulumi end the one that is running, and leaves the others out. */
export async function forEachStack(
  stacks: string[],
  work: (stack: string) => Promise<Omit<Outcome, "stack">>,
): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (const stack of stacks) {
    const outcome = wasInterrupted()
      ? { ok: false, result: "left out, after the interrupt" }
      : await work(stack).catch(report);
    outcomes.push({ stack, ...outcome });
  }
  return outcomes;
}

function report(error: unknown): Omit<Outcome, "stack"> {
  if (!(error instanceof Failure)) throw error;
  console.error(error.message);
  return { ok: false, result: "see above" };
}

/** Prints a line for each stack, and gives the exit code. */
export function summarise(outcomes: Outcome[]): number {
  console.log(`\n${columns(outcomes.map(({ stack, ok, result }) => [ok ? "ok" : "FAILED", stack, result]))}`);
  return outcomes.every(({ ok }) => ok) ? 0 : 1;
}
