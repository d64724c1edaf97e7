import { setTimeout as sleep } from "node:timers/promises";
import { causeOf, printable } from "../../infra/support/text.ts";

export interface Check {
  name: string;
  /** Throws what it found wrong. */
  run(): Promise<unknown>;
  /** `run` gives a text, which is shown when it passes. */
  showsResult?: boolean;
  /** What a user should know about that text, although the check passed. */
  adviceFor?(found: string): string | undefined;
  /** What to do if it fails. */
  fix: string;
  /** A better fix, for a failure that it recognises. */
  fixFor?(found: string): string | undefined;
}

export interface CheckResult {
  name: string;
  ok: boolean;
  found?: string;
  fix?: string;
  /** Only on a check that passed. */
  advice?: string;
}

export const foundIn = (error: unknown): string => printable(causeOf(error) || "no connection");

/** Names the stack in the check's fixes, since the one that is selected may be another. */
export const aimedAt = (stack: string, check: Check): Check => ({
  ...check,
  fixFor: (found) =>
    (check.fixFor?.(found) ?? check.fix)
      .replace("pulumi up", `pulumi up --stack ${stack}`)
      .replace(/(?<= --(stack)? )STACK$/, stack),
});

export async function runCheck({ name, run, showsResult, adviceFor, fix, fixFor }: Check): Promise<CheckResult> {
  try {
    const found = printable(String(await run()));
    const advice = adviceFor?.(found);
    return { name, ok: true, ...(showsResult && { found }), ...(advice && { advice }) };
  } catch (error) {
    return { name, ok: false, found: foundIn(error), fix: fixFor?.(foundIn(error)) ?? fix };
  }
}

export const runChecks = (checks: Check[]): Promise<CheckResult[]> => Promise.all(checks.map(runCheck));

/** Runs the checks until all pass or the time is up, and tells `progress` what it is waiting for. */
export async function pollChecks(
  checks: Check[],
  patienceMs: number,
  pauseMs: number,
  progress: (line: string) => void,
): Promise<CheckResult[]> {
  const started = Date.now();
  for (;;) {
    const results = await runChecks(checks);
    const [failed, ...others] = results.filter(({ ok }) => !ok);
    const waited = Date.now() - started;
    if (!failed || waited >= patienceMs) return results;
    progress(
      `${Math.round(waited / 1000)} s: waiting for ${others.length + 1} of ${results.length}. ${failed.name}: ${failed.found}`,
    );
    await sleep(pauseMs);
  }
}

export function formatResult({ name, ok, found, fix, advice }: CheckResult): string {
  const lines = [`${ok ? "ok    " : "FAILED"}  ${name}${found ? `: ${found}` : ""}`, fix ?? advice];
  return lines.filter(Boolean).join("\n").replace(/\n */g, "\n        ");
}
