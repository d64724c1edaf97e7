import { KINDS, kindOf } from "../../infra/stacks.ts";
import { messageOf, quote } from "../../infra/support/text.ts";
import { readProviderConfig, readStackOutputs, unlessLacking } from "../engine/stack-outputs.ts";
import { toolsOf } from "../stacks/index.ts";
import { type Check, type CheckResult, formatResult, pollChecks } from "../support/checks.ts";
import { Failure, readArguments, runCommand } from "../support/command.ts";
import { unqualified } from "../support/stack-file.ts";

const USAGE = `Usage: npm run verify -- STACK [--wait] [--purge] [--json]
Checks a deployed stack from outside. --wait keeps trying for 20 minutes.
--purge, for a site, then sends one signed delivery, which empties its cache, and sees the home page go cold.`;

interface Plan {
  checks: Check[];
  /** Changes something, so it is not polled with the checks. It gets their results. */
  lastly?(results: CheckResult[]): Promise<CheckResult>;
}

async function planOf(stack: string, purge: boolean): Promise<Plan> {
  const kind = kindOf(unqualified(stack));
  if (!kind) throw new Failure(`${quote(stack)} is not a stack of ${KINDS.join(", ")}.\n${USAGE}`, 2);
  const tools = await toolsOf(kind);
  if (purge && !tools.purgeCheck)
    throw new Failure(`--purge is for site stacks, and ${quote(stack)} is a ${kind} stack. Leave it out.\n${USAGE}`, 2);
  const outputs = await readStackOutputs(stack, { showSecrets: purge || tools.checksSecrets });
  // The stack that is selected may be another one.
  const aimed = (fix: string): string =>
    fix.replace("pulumi up", `pulumi up --stack ${stack}`).replace(/(?<= --(stack)? )STACK$/, stack);
  return unlessLacking(stack, async () => ({
    checks: (await tools.checks(outputs, () => readProviderConfig(stack))).map((check) => ({
      ...check,
      fixFor: (found) => aimed(check.fixFor?.(found) ?? check.fix),
    })),
    lastly: purge ? await tools.purgeCheck?.(stack, outputs) : undefined,
  }));
}

await runCommand(async () => {
  const { values, positionals } = readArguments(USAGE, {
    wait: { type: "boolean" },
    purge: { type: "boolean" },
    json: { type: "boolean" },
  });
  const [stack, ...extra] = positionals;
  if (stack === undefined || extra.length > 0) throw new Failure(USAGE, 2);
  const { checks, lastly } = await planOf(stack, values.purge ?? false).catch((error: unknown) => {
    if (values.json) console.log(JSON.stringify({ ok: false, checks: [], error: messageOf(error) }, null, 2));
    throw error;
  });
  const results = await pollChecks(checks, values.wait ? 20 * 60_000 : 0, 10_000, console.error);
  if (lastly) results.push(await lastly(results));
  const ok = results.every((result) => result.ok);
  console.log(values.json ? JSON.stringify({ ok, checks: results }, null, 2) : results.map(formatResult).join("\n"));
  return ok ? 0 : 1;
});
