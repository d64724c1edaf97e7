import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { mergeRules } from "../../../infra/cors/merge.ts";
import { sameRules } from "../../../infra/cors/rule.ts";

// Two models of a store, written apart from the code under test.
const fits = (pattern, value) => new RegExp(`^${pattern.replaceAll(".", "\\.").replace("*", ".*")}$`).test(value);
const hasOrigin = (rule, { origin }) => rule.allowedOrigins.some((pattern) => fits(pattern, origin));
const hasMethod = (rule, asked) => hasOrigin(rule, asked) && rule.allowedMethods.includes(asked.method);
const passes = (rule, asked) =>
  hasMethod(rule, asked) && asked.headers.every((name) => rule.allowedHeaders?.some((pattern) => fits(pattern, name)));

function onAws(rules, asked) {
  const [preflight, real] = [rules.find((rule) => passes(rule, asked)), rules.find((rule) => hasMethod(rule, asked))];
  if (!preflight || (asked.credentials && [preflight, real].some((rule) => rule.allowedOrigins.includes("*"))))
    return false;
  return asked.expose.every((name) => real.exposeHeaders?.includes(name));
}

const onCeph = (rules, asked) => onAws(rules.filter((rule) => hasOrigin(rule, asked)).slice(0, 1), asked);

const ORIGINS = ["a", "b", "ab", "aa", "ba", "aba", "abb", "c"];
const some = (items, minLength) => fc.shuffledSubarray(items, { minLength, maxLength: 2 });
const rule = fc.record(
  {
    allowedOrigins: some(["*", "a*", "*a", "ab*", "*b", "a*a", "a", "ab", "b"], 1),
    allowedMethods: some(["GET", "PUT", "POST"], 1),
    allowedHeaders: some(["*", "x-*", "x-a", "y"], 0),
    exposeHeaders: some(["ETag", "Date"], 0),
    maxAgeSeconds: fc.constantFrom(5, 60),
  },
  { requiredKeys: ["allowedOrigins", "allowedMethods"] },
);
const rules = (prefix) =>
  fc
    .array(fc.tuple(rule, fc.boolean()), { maxLength: 4 })
    .map((list) => list.map(([one, named], index) => (named ? { ...one, id: prefix + index } : one)));
const REQUESTS = ORIGINS.flatMap((origin) =>
  ["GET", "PUT", "POST"].flatMap((method) =>
    [[], ["x-a"], ["x-b"], ["y"], ["z"], ["x-a", "y"]].flatMap((headers) =>
      [{ expose: [] }, { expose: ["ETag"] }, { expose: ["Date"] }, { expose: [], credentials: true }].map((more) => ({
        origin,
        method,
        headers,
        ...more,
      })),
    ),
  ),
);
const forAll = (check) =>
  fc.assert(fc.property(rules("old"), rules("new"), check), {
    seed: 3,
    numRuns: 300,
  });

describe.each([
  ["whole-request", [onAws]],
  ["origin-alone", [onAws, onCeph]],
])("a merge for %s matching", (matching, stores) => {
  test("allows what each added rule asks for, and all that was allowed", () => {
    forAll((current, added) => {
      const merged = mergeRules(current, added, matching);
      const sources = [current, ...added.map((one) => [one])];
      for (const allows of stores) {
        const lost = REQUESTS.find((asked) => !allows(merged, asked) && sources.some((list) => allows(list, asked)));
        expect(lost).toBeUndefined();
      }
    });
  });

  test("gives no origin a method that no rule gave it, and keeps every id", () => {
    forAll((current, added) => {
      const merged = mergeRules(current, added, matching);
      const granted = (list) => REQUESTS.map((asked) => list.some((one) => hasMethod(one, asked))).join();
      expect(granted(merged)).toBe(granted([...current, ...added]));
      const ids = (list) => list.flatMap(({ id }) => id ?? []);
      expect(ids(merged)).toEqual(expect.arrayContaining(ids(current)));
      expect(new Set(ids(merged)).size).toBe(ids(merged).length);
    });
  });

  test("changes nothing the second time, and leaves its arguments alone", () => {
    forAll((current, added) => {
      const before = JSON.stringify([current, added]);
      const merged = mergeRules(current, added, matching);
      expect(JSON.stringify([current, added])).toBe(before);
      return sameRules(mergeRules(merged, added, matching), merged);
    });
  });
});

const from = (origins, methods, more = {}) => ({
  allowedOrigins: origins.split(" "),
  allowedMethods: methods.split(" "),
  ...more,
});
const ETAG = { exposeHeaders: ["ETag"] };

test.each([
  [
    "another origin goes last",
    "origin-alone",
    [from("a", "GET")],
    from("b", "PUT"),
    [from("a", "GET"), from("b", "PUT")],
  ],
  [
    "so does another method, on AWS",
    "whole-request",
    [from("a", "GET")],
    from("a", "PUT"),
    [from("a", "GET"), from("a", "PUT")],
  ],
  [
    "elsewhere the rule grows, and keeps its id",
    "origin-alone",
    [from("a", "GET", { id: "x" })],
    from("a", "PUT"),
    [from("a", "GET PUT", { id: "x" })],
  ],
  [
    "an exposed header joins the rule that answers",
    "whole-request",
    [from("a", "GET PUT")],
    from("a", "PUT", ETAG),
    [from("a", "GET PUT", ETAG)],
  ],
  [
    "a new max age holds",
    "whole-request",
    [from("a", "GET", { maxAgeSeconds: 5 })],
    from("a", "GET", { maxAgeSeconds: 60 }),
    [from("a", "GET", { maxAgeSeconds: 60 })],
  ],
  [
    "named origins go before *",
    "origin-alone",
    [from("*", "GET")],
    from("a b", "PUT"),
    [from("a b", "GET PUT"), from("*", "GET")],
  ],
  [
    "a rule's other origins gain nothing",
    "origin-alone",
    [from("a b", "GET")],
    from("a", "PUT"),
    [from("a", "GET PUT"), from("a b", "GET")],
  ],
  [
    "what is allowed already adds nothing",
    "origin-alone",
    [from("a b", "GET PUT")],
    from("a", "PUT"),
    [from("a b", "GET PUT")],
  ],
  [
    "the same id replaces",
    "origin-alone",
    [from("a", "GET", { id: "x" })],
    from("b", "PUT", { id: "x" }),
    [from("b", "PUT", { id: "x" })],
  ],
])("%s", (_name, matching, current, added, merged) => {
  expect(mergeRules(current, [added], matching)).toEqual(merged);
});
