import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { slipFor, suggest } from "../support/suggest.ts";
import { quote } from "../support/text.ts";

/**
 * What is wrong with one key, with hints for its fix. Without a hint, the fix sets as much of the key's value as is
 * valid, or else the key's example.
 */
export interface SettingFault {
  key: string;
  message: string;
  /** The value that fixes it. */
  value?: string;
  /** `value` is partly made up, for the user to replace. */
  isExample?: boolean;
  /** What the wrong word is a slip for. */
  guess?: string;
  /** Removing the key fixes it. */
  remove?: boolean;
  /** The key that the value belongs under. Where that is `key` itself, it has to be encrypted or decrypted. */
  meant?: string;
  /** Keys that the value would be valid under, none of them likely enough for the fix to choose it. */
  maybe?: string[];
  /** Any command would lose something valid, so only the user can decide. */
  byHand?: boolean;
}

export interface KeyOptions {
  /** "each" is a map of secrets, stored one to a key as `KEY.NAME`. */
  secret?: true | "each";
  /** What an invalid value, or item of a list, may have been meant as. A fix takes the first that is valid. */
  repairs?(typed: string): string[];
}

export interface KeyInfo extends KeyOptions {
  /** A value, or "< FILE" for one that is read from a file. Fixes set it, so it must not consent to anything. */
  example: string;
  isList?: boolean;
  isExampleDefault?: boolean;
}

const keyInfo = z.registry<KeyInfo>();

export function setting<Schema extends z.ZodType>(schema: Schema, example: string, options: KeyOptions = {}): Schema {
  const own = schema.clone();
  keyInfo.add<z.ZodType>(own, {
    example,
    ...options,
    // Only a fix asks for these, so a run without problems does not parse the examples.
    get isList() {
      return Array.isArray(schema.safeParse(example).data);
    },
    get isExampleDefault() {
      return isDeepStrictEqual(schema.safeParse(example).data, schema.safeParse(undefined).data);
    },
  });
  return own;
}

export type Parsed<Values> =
  { values: Values; problems?: undefined } | { values?: undefined; problems: SettingFault[] };

export interface Settings<Values> {
  keys: Map<string, KeyInfo>;
  parse(given: Record<string, unknown>): Parsed<Values>;
}

export type ValuesOf<Defined> = Defined extends Settings<infer Values> ? Values : never;

type Shape = Record<string, z.ZodType>;
type Values<S extends Shape> = z.output<z.ZodObject<S>>;
type ValidValues<S extends Shape> = z.output<z.ZodObject<{ -readonly [Key in keyof S]: z.ZodOptional<S[Key]> }>>;

/**
 * `review` finds the problems that span keys. It runs even when some keys are invalid, so that one pass
 * reports everything: it gets the valid values, and `has` tells which keys were given at all.
 */
export function defineSettings<S extends Shape>(
  shape: S,
  review: (valid: ValidValues<S>, has: (key: keyof S & string) => boolean) => SettingFault[] = () => [],
): Settings<Values<S>> {
  const schema = z.object(shape);
  const keys = new Map(Object.entries(shape).map(([key, field]) => [key, keyInfo.get(field) ?? { example: "" }]));
  const known = [...keys.keys()];
  return {
    keys,
    parse(given) {
      const has = (key: string): boolean => given[key] !== undefined;
      const result = schema.safeParse(given, { reportInput: true });
      const issues = result.error?.issues ?? [];
      const failed = new Set(issues.map((issue) => String(issue.path[0])));
      const valid = schema
        .partial()
        .parse(Object.fromEntries(Object.entries(given).filter(([key]) => !failed.has(key))));
      const problems = [
        ...Object.keys(given)
          .filter((key) => !keys.has(key))
          .map((key) => {
            const fitting = known.filter((other) => shape[other]?.safeParse(given[key]).success);
            return unknownKey(key, known, suggest(key, fitting));
          }),
        ...issues.flatMap((issue) => describe(issue, keys, has)),
        ...review(valid, has).filter((problem) => !failed.has(problem.key)),
      ];
      return result.success && problems.length === 0 ? { values: result.data } : { problems };
    },
  };
}

export function unknownKey(key: string, known: string[], meant: string | undefined): SettingFault {
  return meant
    ? { key, message: `is not a setting. Did you mean ${meant}?`, meant }
    : { key, message: `is not a setting. The settings are ${known.join(", ")}.`, remove: true };
}

function describe(issue: z.core.$ZodIssue, keys: Map<string, KeyInfo>, has: (key: string) => boolean): SettingFault[] {
  const [key = "", ...inner] = issue.path.map(String);
  if (issue.code === "invalid_union" || issue.code === "invalid_key") {
    const causes = issue.code === "invalid_key" ? issue.issues : (issue.errors.at(-1) ?? []);
    const problems = causes.flatMap((cause) => describe({ ...cause, path: [...issue.path, ...cause.path] }, keys, has));
    if (issue.code === "invalid_union" || !keys.get(key)?.secret) return problems;
    return problems.map((problem) => ({ ...problem, remove: true }));
  }
  if (!has(key)) return [{ key, message: "is required." }];
  if (keys.get(key)?.secret) return [{ key: [key, ...inner].join("."), message: `${issue.message}.` }];
  const place = issue.path.length > 2 ? `at ${inner.join(".")}, ` : "";
  const value = issue.input === undefined ? "" : `${quote(issue.input)} `;
  const guess = issue.code === "invalid_value" ? slipFor(String(issue.input), issue.values.map(String)) : undefined;
  return [{ key, message: `${place}${value}${issue.message}.`, guess }];
}
