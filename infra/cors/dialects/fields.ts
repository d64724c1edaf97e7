// Reads one rule, whichever dialect names its fields.
import { isRecord } from "../../support/records.ts";
import { suggest } from "../../support/suggest.ts";
import { quote } from "../../support/text.ts";
import { isResponseHeader } from "../headers.ts";
import { type CorsRule, METHODS, tidy } from "../rule.ts";
import { RulesError } from "./syntax.ts";

const SPELLINGS = {
  AllowedOrigins: /^(allowed)?origins?$/,
  AllowedMethods: /^(allowed)?methods?$|^allowedoperations$/,
  AllowedHeaders: /^allowedheaders?$/,
  ExposeHeaders: /^exposed?headers?$/,
  ResponseHeaders: /^responseheaders?$/,
  MaxAgeSeconds: /^maxage(sec|seconds)?$/,
  ID: /^(id|corsrulename)$/,
};

export const fold = (key: string): string => key.toLowerCase().replace(/[-_]/g, "");

export function fieldOf(key: string): string | undefined {
  return Object.entries(SPELLINGS).find(([, pattern]) => pattern.test(fold(key)))?.[0];
}

export function isRuleKey(key: string): boolean {
  return fold(key) === "allowed" || (fieldOf(key) ?? "ID") !== "ID";
}

/** "GET" from CDK's `s3.HttpMethods.GET`, under whatever name the module was imported. */
export function methodOfConstant(text: string): string | undefined {
  return /^(?:[\w$.]*\.)?HttpMethods?[._]([a-z]+)$/i.exec(text)?.[1];
}

function gatherFields(
  rule: Record<string, unknown>,
  fail: (problem: string) => never,
): Map<string, { key: string; value: unknown }> {
  // R2 nests origins, methods and headers under "allowed".
  const entries = Object.entries(rule).flatMap(([key, value]): [string, unknown][] =>
    fold(key) === "allowed" && isRecord(value)
      ? Object.entries(value).map(([inner, list]) => [`allowed.${inner}`, list])
      : [[key, value]],
  );
  const fields = new Map<string, { key: string; value: unknown }>();
  for (const [key, value] of entries) {
    const field = fieldOf(key.replace(".", ""));
    if (!field) {
      const known = Object.keys(SPELLINGS).filter((name) => name !== "ResponseHeaders");
      const meant = suggest(key.slice(0, 60), known);
      return fail(
        `${quote(key)} is not a field of a rule. ${meant ? `Did you mean ${meant}?` : `The fields are ${known.join(", ")}.`}`,
      );
    }
    if (fields.has(field)) fail(`${quote(fields.get(field)?.key)} and ${quote(key)} are the same field. Join the two.`);
    if (value !== null && value !== undefined) fields.set(field, { key, value });
  }
  return fields;
}

/** Values stay exactly as written, except for methods. `note` hears of what S3 has no equivalent for. */
export function readRule(rule: unknown, number: number, note: (message: string) => void): CorsRule {
  const fail = (problem: string): never => {
    throw new RulesError(`Rule ${number}: ${problem}`);
  };
  if (!isRecord(rule)) return fail(`${quote(rule)} is not a rule, which has AllowedOrigins and AllowedMethods.`);
  const fields = gatherFields(rule, fail);
  const listOf = (field: string): string[] => {
    const { key = field, value = [] } = fields.get(field) ?? {};
    // Google's XML wraps each list: <Origins><Origin>, or leaves <ResponseHeaders/> empty.
    const [inner, ...others] = isRecord(value) ? Object.entries(value) : [];
    const items =
      inner && others.length === 0 && `${inner[0]}s` === key
        ? inner[1]
        : value === "" && field.endsWith("Headers")
          ? []
          : value;
    return [items]
      .flat()
      .map((item) =>
        typeof item === "string" ? item : fail(`${quote(key)} holds ${quote(item)}, where text belongs.`),
      );
  };
  const id = fields.get("ID")?.value ?? "";
  if (typeof id !== "string" && typeof id !== "number") fail(`the ID ${quote(id)} is not text.`);
  const maxAge = fields.get("MaxAgeSeconds")?.value;
  if (maxAge !== undefined && (typeof maxAge === "object" || !/^\s*-?\d+(\.0*)?\s*$/.test(String(maxAge)))) {
    fail(`MaxAgeSeconds is ${quote(maxAge)}. Give a whole number of seconds, such as 3600.`);
  }
  // Google has one list of headers. It goes to both of S3's, so that no request that worked there is refused.
  const both = listOf("ResponseHeaders");
  if (both.includes("*")) note('S3 cannot expose "*", so it only allows request headers. Name the headers to expose.');
  return tidy({
    id: String(id),
    allowedOrigins: listOf("AllowedOrigins"),
    allowedMethods: translateMethods(fold(fields.get("AllowedMethods")?.key ?? ""), listOf("AllowedMethods"), note),
    allowedHeaders: [...listOf("AllowedHeaders"), ...both.filter((header) => !isResponseHeader(header))],
    exposeHeaders: [...listOf("ExposeHeaders"), ...both.filter((header) => header !== "*")],
    maxAgeSeconds: maxAge === undefined ? undefined : Number(maxAge),
  });
}

function translateMethods(key: string, written: string[], note: (message: string) => void): string[] {
  const methods = written
    .flatMap((item) => item.toUpperCase().split(","))
    .map((method) => methodOfConstant(method.trim()) ?? method.trim());
  const leaveOut = (method: string, reason: string): string[] => {
    note(`${quote(method)} is left out: ${reason}.`);
    return [];
  };
  const translated = methods.flatMap((method) => {
    if (key === "allowedoperations") {
      return method.startsWith("B2_")
        ? leaveOut(method.toLowerCase(), "it has no S3 equivalent")
        : [method.replace(/^S3_/, "")];
    }
    const isGoogle = !key.startsWith("allowed");
    if (isGoogle && method === "OPTIONS") return leaveOut(method, "S3 answers preflights itself");
    return isGoogle && method === "*" ? METHODS : [method];
  });
  return [...new Set(translated)];
}
