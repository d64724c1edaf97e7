import { originFaults } from "./origin.ts";
import { covers } from "./pattern.ts";
import type { CorsRule } from "./rule.ts";

/** Also takes out other spellings of each origin, such as one with a trailing slash, and rules left without any. */
export function removeOrigins(rules: CorsRule[], origins: string[]): CorsRule[] {
  const unwanted = new Set(origins.map(asSent));
  return rules
    .map((rule) => ({ ...rule, allowedOrigins: rule.allowedOrigins.filter((origin) => !unwanted.has(asSent(origin))) }))
    .filter((rule) => rule.allowedOrigins.length > 0);
}

/** A wildcard among `rules` that lets the origin in without naming it. */
export function wildcardFor(rules: CorsRule[], origin: string): string | undefined {
  return rules.flatMap((rule) => rule.allowedOrigins).find((pattern) => covers(pattern, asSent(origin)));
}

// Correcting a wildcard changes what it takes.
const asSent = (origin: string): string => (origin.includes("*") ? origin : originFaults(origin).corrected);
