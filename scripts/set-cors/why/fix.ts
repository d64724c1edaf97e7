// why --fix: merges the missing rule into the bucket's, and asks again.
import type { CorsRule } from "../../../infra/cors/rule.ts";
import type { Arguments } from "../arguments.ts";
import { loadSigned } from "../lazy.ts";
import { talk } from "../terminal.ts";
import { TRY_A_HEADER } from "./allowed.ts";
import { diagnose } from "./diagnose.ts";
import type { Finding } from "./finding.ts";
import { isGuessedWrite } from "./likely-method.ts";
import type { Report } from "./report.ts";
import { type FailingRequest, isRead } from "./request.ts";

/** R2 takes up to 30 seconds to apply a change that it already shows. */
const PATIENCE_MS = 35_000;

const RELOAD = "The browser may have kept the old answer. Reload the page with its cache disabled.";

export async function fix(
  args: Arguments,
  report: Report,
  rule: CorsRule,
): Promise<{ change: object; finding?: Finding }> {
  if (isGuessedWrite(report.request) && args.has("yes") && !args.has("dry-run")) {
    const error = `Nothing was changed: --yes allows no write on a guess. If the request is a ${report.request.method}, add --method ${report.request.method}.`;
    talk(error);
    return { change: { status: "failed", error } };
  }
  const change = await loadSigned().addRule(args, report, rule);
  if (change.status !== "changed" && change.status !== "unchanged") return { change };
  // What the browser saw is now in the past.
  const request = { ...report.request, isMethodAssumed: false, seen: undefined };
  const finding = await askAgain(request, change.status === "changed" ? PATIENCE_MS : 0);
  const notes = finding.notes?.filter((note) => note !== TRY_A_HEADER || !rule.allowedHeaders?.includes("*"));
  return { change, finding: { ...finding, notes } };
}

async function askAgain(request: FailingRequest, patienceMs: number): Promise<Finding> {
  const deadline = Date.now() + patienceMs;
  for (let pause = 250; ; pause = Math.min(pause * 2, 4000)) {
    const finding = await diagnose(request);
    if (finding.cause === "allowed" && isRead(request))
      return { ...finding, notes: [RELOAD, ...(finding.notes ?? [])] };
    if (!finding.rule) return finding;
    if (Date.now() >= deadline) return stillFailing(request, finding);
    if (pause === 1000) talk("Waiting for the store to apply the change...");
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

function stillFailing(request: FailingRequest, finding: Finding): Finding {
  if (finding.cause === "header-not-exposed" && !isRead(request)) {
    return {
      cause: "unknown",
      problem: `The rules expose ${request.expose.join(", ")} now, but this store's preflights do not show it. Only a ${request.method} could tell.`,
      fix: "Try again in the browser.",
    };
  }
  return {
    ...finding,
    rule: undefined,
    fix:
      finding.fix ??
      "The bucket's rules allow it now. Check that the URL leads to this bucket, and purge any CDN in front of it.",
  };
}
