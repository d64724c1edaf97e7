import { diffArrays } from "diff";
import { type CorsRule, fingerprint } from "../../infra/cors/rule.ts";
import { printable } from "../../infra/support/text.ts";
import { paint, type Stream } from "./terminal.ts";

export function describeRule(rule: CorsRule): string {
  const { id, allowedOrigins, allowedMethods, allowedHeaders, exposeHeaders, maxAgeSeconds } = rule;
  const parts = [
    `${allowedMethods.join(", ")} from ${allowedOrigins.join(", ")}`,
    allowedHeaders && `headers ${allowedHeaders.join(", ")}`,
    exposeHeaders && `expose ${exposeHeaders.join(", ")}`,
    maxAgeSeconds !== undefined && `max age ${maxAgeSeconds}`,
    id && `id ${id}`,
  ];
  return printable(parts.filter(Boolean).join("; "));
}

/** One line for each rule, in order. */
export function diffRules(before: CorsRule[], after: CorsRule[], stream: Stream): string[] {
  const keyed = (rules: CorsRule[]): { key: string; line: string }[] =>
    rules.map((rule) => ({ key: fingerprint(rule), line: describeRule(rule) }));
  return diffArrays(keyed(before), keyed(after), { comparator: (a, b) => a.key === b.key }).flatMap(
    ({ added, removed, value }) =>
      value.map(({ line }) =>
        added ? paint("green", `+ ${line}`, stream) : removed ? paint("red", `- ${line}`, stream) : `  ${line}`,
      ),
  );
}
