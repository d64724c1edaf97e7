import { setTimeout as sleep } from "node:timers/promises";
import type { Message } from "../../infra/problems/message.ts";
import { type Problem, ProblemError, problem } from "../../infra/problems/problem.ts";
import { render } from "../../infra/problems/render.ts";
import { NO_STACK, type Target } from "../../infra/problems/target.ts";
import { causeOf, printable } from "../../infra/support/text.ts";

export interface Check {
  name: string;
  /**
   * Throws what it found wrong: a ProblemError, where that has a fix of its own.
   * `advise` takes what a user should know although the check passes.
   */
  run(advise: (advice: Message) => void): Promise<unknown>;
  /** `run` gives a text, which is shown when it passes. */
  showsResult?: boolean;
  /** What to do about any other failure. */
  fix: Message;
  /** A better fix, by the words of a cloud's or a library's error. It never gets a ProblemError. */
  fixFor?(said: string): Message | undefined;
}

export interface CheckResult {
  name: string;
  ok: boolean;
  /** Only on a check that failed. */
  code?: string;
  found?: string;
  fix?: string;
  /** Only on a check that passed. */
  advice?: string;
}

/** A problem in the words of a failed check. */
export type Failed = Required<Pick<CheckResult, "code" | "found" | "fix">>;

export const foundIn = (error: unknown): string => printable(causeOf(error) || "no connection");

export function failedWith({ code, message, fix = "" }: Problem, target: Target): Failed {
  return { code, found: printable(render(message, target)), fix: render(fix, target) };
}

function problemIn(error: unknown, { fix, fixFor }: Check): Problem {
  if (error instanceof ProblemError) return { ...error.problem, fix: error.problem.fix ?? fix };
  return problem("check-failed", foundIn(error), fixFor?.(foundIn(error)) ?? fix);
}

export async function runCheck(check: Check, target: Target = NO_STACK): Promise<CheckResult> {
  const { name, showsResult } = check;
  const result: CheckResult = { name, ok: true };
  try {
    const found = await check.run((advice) => {
      result.advice = render(advice, target);
    });
    return { ...result, ...(showsResult && { found: printable(String(found)) }) };
  } catch (error) {
    return { name, ok: false, ...failedWith(problemIn(error, check), target) };
  }
}

export const runChecks = (checks: Check[], target?: Target): Promise<CheckResult[]> =>
  Promise.all(checks.map((check) => runCheck(check, target)));

/** Runs the checks until all pass or the time is up, and tells `progress` what it is waiting for. */
export async function pollChecks(
  checks: Check[],
  patienceMs: number,
  pauseMs: number,
  progress: (line: string) => void,
  target?: Target,
): Promise<CheckResult[]> {
  const started = Date.now();
  for (;;) {
    const results = await runChecks(checks, target);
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
