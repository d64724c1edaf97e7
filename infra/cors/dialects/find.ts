// Turns a parsed document into the one set of rules that it holds.
import { isRecord } from "../../support/records.ts";
import { quote } from "../../support/text.ts";
import type { LintFinding } from "../lint.ts";
import type { CorsRule } from "../rule.ts";
import { type Candidate, isRule, setsOfRulesIn } from "./candidates.ts";
import { fold, isRuleKey, readRule } from "./fields.ts";
import { RulesError } from "./syntax.ts";
import { adviceOn, unresolvedIn } from "./unresolved.ts";

export interface FoundRules {
  rules: CorsRule[];
  /** What the dialect had that S3 has not. */
  notes: LintFinding[];
}

export class NoRulesError extends RulesError {}

/** For rules that a person wrote, where a variable is a mistake. A backup has to restore whole. */
export function findRules(document: unknown): FoundRules {
  const found = onlySetIn(document);
  const isBackup =
    isRecord(document) && ["version", "endpoint", "bucket", "savedAt", "rules"].every((key) => key in document);
  const unresolved = isBackup ? undefined : unresolvedIn(found.value);
  if (unresolved === undefined) return rulesAt(found);
  const place = found.path.length > 0 ? ` at ${quote(found.path.join("."))}` : "";
  throw new RulesError(`The rules${place} use ${adviceOn(unresolved)}`);
}

function onlySetIn(document: unknown): Candidate {
  const candidates = setsOfRulesIn(document);
  const [found, second] = candidates;
  if (!found)
    throw new NoRulesError(
      'It holds no CORS rules. A rule looks like {"AllowedOrigins": ["https://example.com"], "AllowedMethods": ["GET"]}.',
    );
  if (second) {
    const places = candidates.slice(0, 20).map(({ path }) => quote(path.join(".")));
    throw new RulesError(
      `It holds ${candidates.length} sets of rules: ${places.join(", ")}. Copy the one you mean into a file of its own.`,
    );
  }
  return found;
}

function rulesAt({ path, value, holder = {} }: Candidate): FoundRules {
  const stray = Object.entries(holder).find(
    ([key, other]) => key !== path.at(-1) && (isRuleKey(key) || (path.length <= 2 && [other].flat().some(isRule))),
  );
  if (stray)
    throw new RulesError(
      `${quote(stray[0])} is beside ${quote(path.at(-1))}, where it would be ignored. Move it in, or correct its name.`,
    );

  const rules: CorsRule[] = [];
  const notes: LintFinding[] = [];
  for (const [index, written] of [value === "" || value === null ? [] : value].flat().entries()) {
    const leftOut: string[] = [];
    const rule = readRule(written, index + 1, (message) => leftOut.push(message));
    const isB2 = isRecord(written) && Object.keys(written).some((key) => fold(key) === "allowedoperations");
    if (isB2 && rule.allowedMethods.length === 0 && leftOut.length > 0) {
      const message = `The rule ${quote(rule.id ?? index + 1)} is left out: it has only B2's own operations, which have no S3 equivalent.`;
      notes.push({ level: "warning", message });
    } else {
      rules.push(rule);
      for (const message of leftOut) notes.push({ level: "warning", rule: rules.length, message });
    }
  }
  if (rules.length === 0 && notes.length > 0)
    throw new RulesError('Its rules have only B2\'s own operations. Add the S3 ones you need, such as "s3_get".');
  return { rules, notes };
}
