// Puts a finding into words, and into JSON.
import { describeRequest } from "../../../infra/cors/match.ts";
import type { CorsRule } from "../../../infra/cors/rule.ts";
import { shellWord } from "../../../infra/support/text.ts";
import { COMMANDS } from "../arguments.ts";
import { describeRule } from "../diff.ts";
import { paint } from "../terminal.ts";
import type { Finding } from "./finding.ts";
import { type FailingRequest, safeUrl } from "./request.ts";
import { GOOGLE, type Place } from "./stores.ts";

export interface Report {
  request: FailingRequest;
  finding: Finding;
  /** Absent if neither the URL nor a flag shows it. */
  place?: Partial<Place>;
}

function mergeCommand(rule: CorsRule, { bucket = "BUCKET", endpoint }: Partial<Place>): string {
  const flag = (name: string, values: string[] = []): string[] => (values.length > 0 ? [`--${name}`, ...values] : []);
  return [
    "set-cors",
    COMMANDS.includes(bucket) ? `s3://${bucket}` : bucket,
    ...flag("origin", rule.allowedOrigins),
    ...flag("method", rule.allowedMethods),
    ...flag("header", rule.allowedHeaders),
    ...flag("expose", rule.exposeHeaders),
    "--merge",
    ...flag("endpoint", endpoint ? [endpoint] : []),
  ]
    .map(shellWord)
    .join(" ");
}

function ruleAdvice(rule: CorsRule, { request: { url }, place = {} }: Report): string {
  if (place.store === GOOGLE)
    return `Add ${describeRule(rule)} to the bucket's rules, with: gcloud storage buckets update gs://${place.bucket ?? "BUCKET"} --cors-file=FILE`;
  if (place.bucket) return `Run again with --fix, or run: ${mergeCommand(rule, place)}`;
  return `If ${url.host} is your store, run again with --fix --endpoint ${shellWord(url.origin)}. If it is a CDN or your own domain, use --fix --bucket NAME. That does: ${mergeCommand(rule, place)}`;
}

function fixOf(report: Report): string | undefined {
  const { fix, rule } = report.finding;
  if (!rule) return fix;
  return `${fix ? `${fix} If it needs them, the origin needs a rule of its own. ` : ""}${ruleAdvice(rule, report)}`;
}

function notesOf({ request, finding }: Report): string[] {
  const isWorthSaying = request.isMethodAssumed && request.seen !== undefined;
  return [
    ...(finding.notes ?? []),
    ...(isWorthSaying && finding.cause !== "unknown"
      ? [`The input names no method, so ${request.method} was assumed. --method gives another.`]
      : []),
  ];
}

/** With `isFixing`, the rule is about to be added and needs no advice. */
export function reportLines(report: Report, isFixing: boolean): string[] {
  const { request, finding, place } = report;
  const fix = isFixing && place?.store !== GOOGLE ? finding.fix : fixOf(report);
  return [
    `${paint(finding.cause === "allowed" ? "green" : "red", finding.cause)}: ${describeRequest(request)} to ${safeUrl(request.url)}`,
    `  ${finding.problem}`,
    ...(fix ? [`  Fix: ${fix}`] : []),
    ...notesOf(report).map((note) => `  Note: ${note}`),
  ];
}

export function reportJson(report: Report): object {
  const { request, finding, place } = report;
  const { url, origin, method, headers, expose, credentials } = request;
  return {
    ok: finding.cause === "allowed",
    cause: finding.cause,
    request: {
      url: safeUrl(url),
      origin,
      method,
      headers,
      ...(expose.length > 0 && { expose }),
      ...(credentials && { credentials }),
    },
    fix: fixOf(report) ?? null,
    problem: finding.problem,
    notes: notesOf(report),
    store: place?.store,
    bucket: place?.bucket,
  };
}
