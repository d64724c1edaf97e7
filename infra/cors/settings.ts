import { z } from "zod";
import { deployBeside, takeOverFrom } from "../config/consents.ts";
import { defineSettings, type SettingFault, setting, type ValuesOf } from "../config/settings.ts";
import { duration, input, list, matching, oneOf, text } from "../config/values.ts";
import { quote } from "../support/text.ts";
import { orderSensitivePairs } from "./coverage.ts";
import { type FoundRules, findRules } from "./dialects/find.ts";
import * as json from "./dialects/json.ts";
import { readRules } from "./dialects/read.ts";
import { RulesError, rulesText } from "./dialects/syntax.ts";
import * as xml from "./dialects/xml.ts";
import * as yaml from "./dialects/yaml.ts";
import { describeFinding, type LintFinding, lint } from "./lint.ts";
import { PRESET_NAMES, type RuleParts, ruleFromParts } from "./presets.ts";
import { type CorsRule, METHODS } from "./rule.ts";
import { looksLikeCode, looksLikeVariable } from "./variables.ts";

type RuleSource = Partial<RuleParts> & { rules?: CorsRule[] | string };

const withoutScheme = (typed: string): string => typed.replace(/^s3:\/\/|\/$/g, "");

const bucket = matching(
  /^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/,
  "a bucket's name: 3 to 63 lower-case letters, digits, dots and dashes",
  withoutScheme,
);

// Old buckets have capitals and underscores.
const oldBucket = matching(/^\w[\w.-]{2,254}$/, "a bucket's name", withoutScheme);

const NOT_WRITTEN_OUT = "is a variable or placeholder, which nothing fills in here. Write the value out";
const origin = text.refine((typed) => !looksLikeVariable(typed), NOT_WRITTEN_OUT);
const header = text.refine((typed) => !looksLikeCode(typed), NOT_WRITTEN_OUT);

export const corsShape = {
  origins: setting(list(origin).optional(), "https://example.com"),
  preset: setting(oneOf(...PRESET_NAMES).optional(), "read"),
  methods: setting(list(oneOf(...METHODS)).optional(), "GET,HEAD"),
  headers: setting(list(header).optional(), "content-type"),
  expose: setting(list(header).optional(), "ETag"),
  maxAgeSeconds: setting(duration("seconds", 0, 2 ** 31 - 1).optional(), "3600"),
  rules: setting(z.custom<CorsRule[] | string>().optional(), "< rules.json"),
  bucketName: setting(input(bucket).optional(), "my-uploads"),
  existingBucket: setting(oldBucket.optional(), "my-bucket"),
  overwriteRulesOn: setting(oldBucket.optional(), "my-bucket"),
  takeOverFrom,
  deployBeside,
};

export const corsSettings = defineSettings(corsShape, (valid, has) => [
  ...ruleProblems(valid, has, "rules"),
  ...bucketProblems(valid, has),
]);

export type CorsValues = ValuesOf<typeof corsSettings>;

function rulesOf({ rules, origins = [], ...parts }: RuleSource): FoundRules {
  if (rules === undefined) return { rules: [ruleFromParts({ origins, ...parts })], notes: [] };
  if (typeof rules !== "string") return findRules(rules);
  return readRules(rulesText(Buffer.from(rules)), { json: () => json, yaml: () => yaml, xml: () => xml });
}

/** `rulesKey` is the key that `source.rules` came from. */
export function ruleProblems<Key extends string>(
  source: RuleSource,
  has: (key: Key | keyof RuleParts) => boolean,
  rulesKey: Key,
): SettingFault[] {
  const parts = (["origins", "preset", "methods", "headers", "expose", "maxAgeSeconds"] as const).filter(has);
  if (has(rulesKey) && parts.length > 0) {
    return parts.map((key) => ({
      key,
      message: `would be ignored, because ${rulesKey} gives whole rules.`,
      remove: true,
    }));
  }
  if (!has(rulesKey) && !has("origins"))
    return [{ key: "origins", message: "is required, unless you give whole rules." }];
  if (source.rules === undefined && source.origins === undefined) return [];
  const keyOf = ({ list }: LintFinding): string => (has(rulesKey) ? rulesKey : (list ?? "origins"));
  const byHand = has(rulesKey);
  try {
    const errors = lint(rulesOf(source).rules).filter(({ level }) => level === "error");
    return errors.map((finding) => ({ key: keyOf(finding), message: describeFinding(finding), byHand }));
  } catch (error) {
    if (error instanceof RulesError) return [{ key: rulesKey, message: error.message, byHand }];
    throw error;
  }
}

export function bucketProblems(
  { existingBucket, overwriteRulesOn }: { existingBucket?: string; overwriteRulesOn?: string },
  has: (key: "bucketName" | "existingBucket") => boolean,
): SettingFault[] {
  if (has("bucketName") && has("existingBucket")) {
    return [{ key: "bucketName", message: "names a new bucket, and existingBucket is set too.", remove: true }];
  }
  // The provider writes without reading and has no look-up. Naming the bucket keeps consent from carrying over.
  if (existingBucket === undefined || overwriteRulesOn === existingBucket) return [];
  const message = `has to be ${quote(existingBucket)}, to confirm that any CORS rules it has now are replaced. To see and keep them, run \`set-cors get ${existingBucket}\` and start your rules from that.`;
  return [{ key: "overwriteRulesOn", message, value: existingBucket }];
}

export function planRules(values: CorsValues): { rules: CorsRule[]; warnings: string[] } {
  const { rules, notes } = rulesOf(values);
  const reordered = orderSensitivePairs(rules).map(([first, second]) => `${first + 1} and ${second + 1}`);
  const warnings = [...notes, ...lint(rules)].map(describeFinding);
  if (reordered.length > 0) {
    warnings.push(
      `Rules ${reordered.slice(0, 10).join(", ")} can match the same request and answer it differently. S3 takes the first, and the AWS provider does not keep their order. Make them disjoint, or use set-cors.`,
    );
  }
  return { rules, warnings };
}
