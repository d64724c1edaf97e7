// Schemas for values as people type them. Each message continues a sentence that starts with the value.
import { domainToASCII } from "node:url";
import type { Input } from "@pulumi/pulumi";
import { z } from "zod";
import { DAY_SECONDS, parseDuration } from "../support/duration.ts";

const trimmed = (value: unknown): unknown =>
  typeof value === "string" || typeof value === "number" ? String(value).trim() : value;

export function jsonIfItLooksSo(value: unknown): unknown {
  if (typeof value !== "string" || !/^\s*[[{]/.test(value)) return value;
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

export const text: z.ZodType<string> = z.preprocess(trimmed, z.string("is not text").min(1, "is empty"));

export function matching(
  pattern: RegExp,
  expected: string,
  tidy = (typed: string): string => typed,
): z.ZodType<string> {
  return text.refine((typed) => pattern.test(tidy(typed)), `is not ${expected}`).transform(tidy);
}

export const lowerCase = (typed: string): string => typed.toLowerCase();

/** The host name in whatever was pasted, such as `https://Example.com/`. Empty if there is more to it than that. */
function hostOf(pasted: string): string {
  const bare = pasted.replace(/^https?:\/\//i, "").replace(/\.?\/?$/, "");
  return /[/?#\\]/.test(bare) ? "" : domainToASCII(bare);
}

export const domainName: z.ZodType<string> = matching(
  /^([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z][a-z0-9-]+$/,
  "a domain name such as example.com",
  hostOf,
);

export const flag: z.ZodType<boolean> = z.preprocess(
  (value) => String(value).trim(),
  z.stringbool("is not true or false"),
);

export function wholeNumber(min: number, max: number): z.ZodType<number> {
  const fits = (typed: string): boolean => /^\d+$/.test(typed) && Number(typed) >= min && Number(typed) <= max;
  return text.refine(fits, `is not a whole number from ${min} to ${max}`).transform(Number);
}

const UNIT_SECONDS = { seconds: 1, minutes: 60, days: DAY_SECONDS };

/** A whole number of the unit, or a duration such as 2h or 30d. */
export function duration(unit: keyof typeof UNIT_SECONDS, min: number, max: number): z.ZodType<number> {
  const example = unit === "days" ? "30d" : "2h";
  const message = `is not a whole number of ${unit} from ${min} to ${max}, or a duration in that range such as ${example}`;
  const count = (typed: string): number => parseDuration(typed, UNIT_SECONDS[unit]) ?? Number.NaN;
  return text.refine((typed) => count(typed) >= min && count(typed) <= max, message).transform(count);
}

export function oneOf<const Word extends string>(...words: [Word, ...Word[]]): z.ZodType<Word> {
  const spelling = (value: unknown): unknown =>
    words.find((word) => word.toLowerCase() === String(value).trim().toLowerCase()) ?? value;
  return z.preprocess(spelling, z.enum(words, `is not one of ${words.join(", ")}`));
}

/** The items between commas or line breaks, of a list that is text and has a comma. */
export function commaItems(value: unknown): string[] | undefined {
  const parsed = jsonIfItLooksSo(value);
  if (typeof parsed !== "string" || !parsed.includes(",")) return undefined;
  return parsed.split(/[,\r\n]/).flatMap((item) => item.trim() || []);
}

function split(value: unknown): unknown {
  const parsed = trimmed(jsonIfItLooksSo(value));
  return typeof parsed === "string" ? parsed.split(/[\s,]+/).filter(Boolean) : parsed;
}

/** The items of a list in a stack file, as text. */
export function listItems(value: string): string[] {
  return [split(value)].flat().map((item) => (typeof item === "string" ? item.trim() : JSON.stringify(item)));
}

/** A JSON or `--path` list, or items separated either by commas or by white space. Repeats count once. */
export function list<Item>(item: z.ZodType<Item>, { mayBeEmpty = false } = {}): z.ZodType<Item[]> {
  const items = z.array(item, "is not a list").min(mayBeEmpty ? 0 : 1, "is empty");
  const unambiguous = (value: unknown, context: z.RefinementCtx): unknown => {
    const input = commaItems(value)?.find((phrase) => /\s/.test(phrase));
    if (input)
      context.addIssue({ code: "custom", input, message: "has a space inside, so it could be one item or several" });
    return split(value);
  };
  return z.preprocess(unambiguous, items).transform((parsed) => [...new Set(parsed)]);
}

const isPending = (value: unknown): boolean =>
  typeof value === "object" && value !== null && ("apply" in value || "then" in value);

/** Also lets through an Output or a promise, whose value is not known yet. */
export function input(schema: z.ZodType<string>): z.ZodType<Input<string>> {
  return z.union([z.custom<Input<string>>(isPending), schema]);
}

/** `a=1,b=2` as gcloud takes it, or a JSON or `--path` map. */
export function pairs(name: RegExp, expected: string): z.ZodType<Record<string, string>> {
  const toMap = (value: unknown): unknown => {
    const parsed = jsonIfItLooksSo(value);
    if (typeof parsed !== "string") return parsed;
    const items = parsed.split(",").map((item) => /^\s*([^=]*)=(.*)$/s.exec(item)?.slice(1));
    return items.every((item) => item !== undefined) ? Object.fromEntries(items) : parsed;
  };
  const message = `is not a list of ${expected}`;
  const map = z.record(
    z.string(),
    z.union([z.string(), z.number(), z.boolean()], "is not text").transform(String),
    message,
  );
  return z.preprocess(
    toMap,
    map.refine((given) => Object.keys(given).every((key) => name.test(key)), message),
  );
}
