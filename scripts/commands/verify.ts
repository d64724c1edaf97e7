import { stackTarget } from "../../infra/problems/target.ts";
import { KINDS, kindOf } from "../../infra/stacks.ts";
import { messageOf, quote } from "../../infra/support/text.ts";
import { readProviderConfig, readStackOutputs, unlessLacking } from "../engine/stack-outputs.ts";
import { toolsOf } from "../stacks/index.ts";
import type { VerifyAction } from "../stacks/tools.ts";
import { type Check, type CheckResult, formatResult, pollChecks } from "../support/checks.ts";
import { Failure, readArguments, runCommand } from "../support/command.ts";
import { unqualified } from "../support/stack-file.ts";

const ACTIONS = (
  await Promise.all(
    KINDS.map(async (kind) => {
      const { verifyAction } = await toolsOf(kind);
      return verifyAction ? [{ ...verifyAction, kind }] : [];
    }),
  )
).flat();

const spelled = ({ flag, argument }: VerifyAction): string => `--${flag}${argument ? ` ${argument}` : ""}`;

const USAGE = [
  `Usage: npm run verify -- STACK [--wait] ${ACTIONS.map((action) => `[${spelled(action)}]`).join(" ")} [--json]`,
  "Checks a deployed stack from outside. --wait keeps trying for 20 minutes.",
  ...ACTIONS.map(({ flag, kind, help }) => `--${flag}, for a ${kind} stack, ${help}`),
].join("\n");

interface Plan {
  checks: Check[];
  /** Changes something, so it is not polled with the checks. It gets their results. */
  lastly?(results: CheckResult[]): Promise<CheckResult>;
}

async function planOf(stack: string, flags: Record<string, unknown>): Promise<Plan> {
  const kind = kindOf(unqualified(stack));
  if (!kind) throw new Failure(`${quote(stack)} is not a stack of ${KINDS.join(", ")}.\n${USAGE}`, 2);
  const tools = await toolsOf(kind);
  const asked = ACTIONS.filter(({ flag }) => flags[flag] !== undefined);
  const misplaced = asked.find((action) => action.kind !== kind);
  if (misplaced) {
    const cause = `--${misplaced.flag} is for ${misplaced.kind} stacks, and ${quote(stack)} is a ${kind} stack.`;
    throw new Failure(`${cause} Leave it out.\n${USAGE}`, 2);
  }
  const [action] = asked;
  const outputs = await readStackOutputs(stack, { showSecrets: action !== undefined || tools.checksSecrets });
  return unlessLacking(stack, async () => ({
    checks: await tools.checks(outputs, () => readProviderConfig(stack)),
    lastly: await action?.prepare(stack, outputs, String(flags[action.flag])),
  }));
}

await runCommand(async () => {
  const { values, positionals } = readArguments(USAGE, {
    ...Object.fromEntries(ACTIONS.map(({ flag, argument }) => [flag, { type: argument ? "string" : "boolean" }])),
    wait: { type: "boolean" },
    json: { type: "boolean" },
  });
  const [stack, ...extra] = positionals;
  if (stack === undefined || extra.length > 0) throw new Failure(USAGE, 2);
  const { checks, lastly } = await planOf(stack, values).catch((error: unknown) => {
    if (values.json) console.log(JSON.stringify({ ok: false, checks: [], error: messageOf(error) }, null, 2));
    throw error;
  });
  const results = await pollChecks(checks, values.wait ? 20 * 60_000 : 0, 10_000, console.error, stackTarget(stack));
  if (lastly) results.push(await lastly(results));
  const ok = results.every((result) => result.ok);
  console.log(values.json ? JSON.stringify({ ok, checks: results }, null, 2) : results.map(formatResult).join("\n"));
  return ok ? 0 : 1;
});
