import { stackTarget } from "../../infra/problems/target.ts";
import { messageOf, plural, quote } from "../../infra/support/text.ts";
import { readProviderConfig, readStackOutputs, unlessLacking } from "../engine/stack-outputs.ts";
import { type ListedStack, listStacks, readDeployed } from "../engine/state.ts";
import { installSdks } from "../project/sdks.ts";
import { toolsOf } from "../stacks/index.ts";
import { type CheckResult, formatResult, pollChecks } from "../support/checks.ts";
import { columns } from "../support/columns.ts";
import { Failure } from "../support/command.ts";
import { requiredKind, requiredStacks, type StackFlags } from "../support/each-stack.ts";
import { unqualified } from "../support/stack-file.ts";

interface Flags extends StackFlags {
  wait?: boolean;
  json?: boolean;
  purge?: boolean;
  sendTo?: string;
}

interface Verified {
  ok: boolean;
  checks: CheckResult[];
  /** Why there are no checks. */
  error?: string;
}

/** The flags that change something. A kind of stack has one at most, as its `verifyAction`. */
function askedActions({ purge, sendTo }: Flags): { flag: string; kind: string; value: string }[] {
  return [
    ...(purge ? [{ flag: "--purge", kind: "site", value: "" }] : []),
    ...(sendTo === undefined ? [] : [{ flag: "--send-to", kind: "mail", value: sendTo }]),
  ];
}

async function verify(stack: string, flags: Flags): Promise<Verified> {
  const kind = requiredKind(stack);
  const misplaced = askedActions(flags).find((action) => action.kind !== kind);
  if (misplaced) {
    const cause = `${misplaced.flag} is for ${misplaced.kind} stacks, and ${quote(stack)} is a ${kind} stack.`;
    throw new Failure(`${cause} Leave it out.`, 2);
  }
  const [tools, [action]] = [await toolsOf(kind), askedActions(flags)];
  const outputs = await readStackOutputs(stack, { showSecrets: action !== undefined || tools.checksSecrets });
  await installSdks([stack]);
  const { planned, lastly } = await unlessLacking(stack, async () => ({
    planned: await tools.checks(outputs, () => readProviderConfig(stack)),
    lastly: action && (await tools.verifyAction?.(stack, outputs, action.value)),
  }));
  const checks = await pollChecks(planned, flags.wait ? 20 * 60_000 : 0, 10_000, console.error, stackTarget(stack));
  if (lastly) checks.push(await lastly(checks));
  return { ok: checks.every(({ ok }) => ok), checks };
}

const unverified = (error: unknown): Verified => ({ ok: false, checks: [], error: messageOf(error) });

async function verifyOne(stack: string, flags: Flags): Promise<number> {
  const verified = await verify(stack, flags).catch((error: unknown) => {
    if (flags.json) console.log(JSON.stringify(unverified(error), null, 2));
    throw error;
  });
  console.log(flags.json ? JSON.stringify(verified, null, 2) : verified.checks.map(formatResult).join("\n"));
  return verified.ok ? 0 : 1;
}

function lineOf({ stack, ok, checks }: Verified & { stack: string }): string[] {
  const failed = checks.filter((check) => !check.ok).length;
  const counted = plural(checks.length, "check");
  return ok ? ["ok", stack, counted] : ["FAILED", stack, failed > 0 ? `${failed} of ${counted}` : "see above"];
}

async function notDeployedOf(stacks: string[]): Promise<string[]> {
  const [listed, found]: [ListedStack[], string[]] = [await listStacks(), []];
  for (const stack of stacks) {
    const one =
      listed.find(({ name }) => name === stack) ?? listed.find(({ name }) => unqualified(name) === unqualified(stack));
    // A state that cannot be read may be deployed, so it goes on to be verified.
    if (!one || !(await readDeployed(one).catch(() => true))) found.push(stack);
  }
  return found;
}

export async function run(operands: string[], flags: Flags): Promise<number> {
  const asked = requiredStacks(operands, flags);
  const [only = "", ...others] = asked;
  if (others.length === 0 && !flags.all) return verifyOne(only, flags);
  const [action] = askedActions(flags);
  if (action) throw new Failure(`${action.flag} changes something, so name the one stack that it is for.`, 2);

  const notDeployed = flags.all ? await notDeployedOf(asked) : [];
  const stacks: (Verified & { stack: string })[] = [];
  for (const stack of asked.filter((name) => !notDeployed.includes(name))) {
    const verified = await verify(stack, flags).catch(unverified);
    if (!flags.json) console.log(`=== ${stack}\n${verified.error ?? verified.checks.map(formatResult).join("\n")}\n`);
    stacks.push({ stack, ...verified });
  }
  // Under the wrong login no stack seems deployed, and that is no success.
  const ok = stacks.length > 0 && stacks.every((verified) => verified.ok);
  const lines = [...stacks.map(lineOf), ...notDeployed.map((stack) => ["-", stack, "not deployed"])];
  console.log(flags.json ? JSON.stringify({ ok, stacks, notDeployed }, null, 2) : columns(lines));
  return ok ? 0 : 1;
}
