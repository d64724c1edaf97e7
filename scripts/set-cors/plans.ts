// Changes that start from a bucket's current rules.
import { limitErrors, lint } from "../../infra/cors/lint.ts";
import { mergeRules } from "../../infra/cors/merge.ts";
import { removeOrigins, wildcardFor } from "../../infra/cors/remove-origin.ts";
import { type CorsRule, sameRules } from "../../infra/cors/rule.ts";
import { quote, shellWord } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { findingLine } from "./finding-line.ts";

/** Gives the new rules, and what the user should know about them. */
export type Plan = (current: CorsRule[]) => { rules: CorsRule[]; notes: string[] };

/** `store` is a Store's identity. Any store but AWS may be Ceph. */
export function merging(added: CorsRule[], store: string): Plan {
  return (current) => {
    const rules = mergeRules(current, added, store.startsWith("aws") ? "whole-request" : "origin-alone");
    const [tooMuch] = limitErrors(rules);
    if (tooMuch) throw new Failure(`After merging: ${tooMuch.message}`);
    const known = new Set([...lint(current), ...lint(added)].map(({ message }) => message));
    const notes = lint(rules)
      .filter(({ message }) => !known.has(message))
      .map((finding) => `after merging, ${findingLine(finding, "stderr")}`);
    return { rules, notes };
  };
}

export function removing(origins: string[]): Plan {
  return (current) => {
    const rules = removeOrigins(current, origins);
    const notes = origins.flatMap((origin) => {
      const isListed = !sameRules(current, removeOrigins(current, [origin]));
      const wildcard = wildcardFor(rules, origin);
      if (wildcard === undefined) return isListed ? [] : [`no rule has the origin ${quote(origin)}.`];
      const advice = `S3 has no rule that denies, so name the sites to keep and then use --remove-origin ${shellWord(wildcard)}`;
      if (!isListed) throw new Failure(`No rule names ${quote(origin)}, but ${quote(wildcard)} allows it. ${advice}`);
      return [`${quote(origin)} keeps what ${quote(wildcard)} allows. ${advice}`];
    });
    return { rules, notes };
  };
}
