import { existsSync } from "node:fs";
import type { FoundRules } from "../../infra/cors/dialects/find.ts";
import { type Parsers, readRules } from "../../infra/cors/dialects/read.ts";
import { MAX_INPUT_BYTES, RulesError, rulesText } from "../../infra/cors/dialects/syntax.ts";
import { type LintFinding, lint } from "../../infra/cors/lint.ts";
import { PRESET_NAMES, ruleFromParts } from "../../infra/cors/presets.ts";
import { looksLikeCode, looksLikeVariable } from "../../infra/cors/variables.ts";
import { parseDuration } from "../../infra/support/duration.ts";
import { suggest } from "../../infra/support/suggest.ts";
import { quote } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { type Arguments, bucketName, COMMANDS, usageError } from "./arguments.ts";
import { findingLine } from "./finding-line.ts";
import { loadSigned } from "./lazy.ts";
import { labelOf, readBytes } from "./read-bytes.ts";
import { storeOptions } from "./store-options.ts";
import { talk } from "./terminal.ts";

// Each is slow to load. The bundler keeps `require` lazy.
const parsers: Parsers = {
  json: () => require("../../infra/cors/dialects/json.ts"),
  yaml: () => require("../../infra/cors/dialects/yaml.ts"),
  xml: () => require("../../infra/cors/dialects/xml.ts"),
};

const RULE_FLAGS = ["origin", "method", "header", "expose", "max-age", "preset"];

export async function rulesFromFile(path: string): Promise<FoundRules> {
  const bytes = await readBytes(path, "the rules", MAX_INPUT_BYTES);
  try {
    return readRules(rulesText(bytes), parsers);
  } catch (error) {
    throw error instanceof RulesError ? new Failure(`${labelOf(path)}: ${error.message}`, 2) : error;
  }
}

export async function rulesToLint(args: Arguments): Promise<FoundRules & { isLive?: boolean }> {
  const source = args.file();
  if (/^\w[\w-]*$/.test(source) && !existsSync(source))
    throw usageError(`There is no file ${quote(source)}. For a bucket's rules, write s3://${source}.`);
  if (!/^s3:\/\//i.test(source)) return rulesFromFile(source);
  const bucket = bucketName(source);
  const store = await loadSigned().Store.open(storeOptions(args));
  return { rules: await store.read(bucket), notes: [], isLive: true };
}

export function originsToRemove(args: Arguments): string[] {
  const other = [...RULE_FLAGS, "file", "merge"].find((flag) => args.has(flag));
  if (other) throw usageError(`--remove-origin is a change of its own. Run it apart from --${other}.`);
  const origins = args.list("remove-origin") ?? [];
  if (origins.length === 0) throw usageError("--remove-origin needs a value.");
  return origins;
}

export async function rulesToSet(args: Arguments): Promise<FoundRules> {
  const file = args.value("file");
  const ruleFlag = RULE_FLAGS.find((flag) => args.has(flag));
  if (file !== undefined && ruleFlag)
    throw usageError(`--file gives whole rules, so --${ruleFlag} would be ignored. Use one or the other.`);
  if (file !== undefined) return rulesFromFile(file);
  const origins = args.list("origin");
  if (!origins) {
    const meant = suggest(args.operands[0] ?? "", COMMANDS);
    throw usageError(
      `Give the rules with --file or --origin.${meant && meant !== "set" ? ` Or did you mean set-cors ${meant}?` : ""}`,
    );
  }
  const variable =
    origins.find(looksLikeVariable) ??
    ["header", "expose"].flatMap((flag) => args.list(flag) ?? []).find(looksLikeCode);
  if (variable !== undefined)
    throw usageError(
      `${quote(variable)} is a variable or a placeholder, which S3 would store as it is. Write its value out.`,
    );
  const maxAge = args.value("max-age");
  const maxAgeSeconds = maxAge === undefined ? undefined : parseDuration(maxAge);
  if (maxAge !== undefined && maxAgeSeconds === undefined)
    throw usageError(
      `--max-age ${quote(maxAge)} is not a whole number of seconds, such as 3600, or a duration such as 2h.`,
    );
  const rule = ruleFromParts({
    origins,
    preset: args.choice("preset", PRESET_NAMES),
    methods: args.list("method"),
    headers: args.list("header"),
    expose: args.list("expose"),
    maxAgeSeconds,
  });
  return { rules: [rule], notes: [] };
}

/** Tells the user what lint finds, and stops at what S3 would refuse. */
export function requireStorable({ rules, notes }: FoundRules): LintFinding[] {
  const findings = [...notes, ...lint(rules)];
  for (const finding of findings) talk(findingLine(finding, "stderr"));
  if (findings.some(({ level }) => level === "error"))
    throw new Failure("S3 would refuse these rules. Fix the errors above.", 2);
  return findings;
}
