import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { takenBy, takesAccessAway } from "../../../infra/cors/coverage.ts";
import { findRules } from "../../../infra/cors/dialects/find.ts";
import { judge } from "../../../infra/cors/match.ts";
import { covers, fits, overlap } from "../../../infra/cors/pattern.ts";
import { recordedPreflights } from "../../support/cases.ts";

const cases = recordedPreflights();
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 2, numRuns: 2000 });

test.skipIf(cases.length === 0)("agrees with the answers recorded from AWS", () => {
  const ours = cases.map(({ name, rules, request }) => [name, judge(findRules(rules).rules, request).allowed]);
  expect(ours).toEqual(cases.map(({ name, allowed }) => [name, allowed]));
});

// A tiny alphabet, so that random patterns and values often meet.
const word = fc.string({ unit: fc.constantFrom("a", "b", "."), maxLength: 3 });
const pattern = fc.oneof(
  word,
  fc.tuple(word, word).map((ends) => ends.join("*")),
);
const method = fc.constantFrom("GET", "PUT");
const some = (item, minLength) => fc.array(item, { minLength, maxLength: 2 });
const rule = fc.record({
  allowedOrigins: some(fc.oneof(pattern, fc.constant("*")), 1),
  allowedMethods: some(method, 1),
  allowedHeaders: some(pattern, 0),
});
const rules = fc.array(rule, { maxLength: 4 });
const request = fc.record({ origin: word, method, headers: some(word, 0) });
const byRegExp = (source, value) => new RegExp(`^${source.replaceAll(".", "\\.").replace("*", ".*")}$`).test(value);

describe("for any rules and request", () => {
  test("the first rule that fits in everything wins", () => {
    holds(rules, request, (list, { origin, method, headers }) => {
      const index = list.findIndex(
        (one) =>
          one.allowedOrigins.some((source) => byRegExp(source, origin)) &&
          one.allowedMethods.includes(method) &&
          headers.every((header) => one.allowedHeaders.some((source) => byRegExp(source, header))),
      );
      const verdict = judge(list, { origin, method, headers: headers.map((header) => header.toUpperCase()) });
      return (verdict.rule ?? 0) === index + 1 && verdict.allowed === index >= 0;
    });
  });

  test("covers and overlap agree with fits", () => {
    holds(pattern, pattern, word, word, (a, b, start, end) => {
      const value = start + end;
      return !fits(b, value) || ((!covers(a, b) || fits(a, value)) && (!fits(a, value) || overlap(a, b)));
    });
  });

  test("a shadowed rule never matches", () => {
    holds(
      rules,
      rule,
      request,
      (earlier, last, asked) =>
        takenBy(earlier, last).length === 0 || judge([...earlier, last], asked).rule !== earlier.length + 1,
    );
  });

  test("losing a request counts as taking access away", () => {
    holds(
      rules,
      rules,
      request,
      (before, after, asked) =>
        takesAccessAway(before, after) || !judge(before, asked).allowed || judge(after, asked).allowed,
    );
  });
});

const O = "https://example.com";

test.each([
  [[O], "PUT", ["x-a"], 'In rule 1, add method PUT and header "x-a".'],
  [["https://other.example"], "GET", [], `In rule 1, add origin "${O}".`],
  [[`${O}/`], "GET", [], `In rule 1, change origin "${O}/" to "${O}".`],
  [["https://*.example.com"], "GET", [], `In rule 1, add origin "${O}".`],
  [["https://*"], "PUT", [], `Add a rule with origin "${O}" and method PUT.`],
  [[O], "PATCH", [], "No rule can allow it: S3 allows only GET, HEAD, PUT, POST, DELETE."],
])("GET from %j needs the smallest change for %s", (allowedOrigins, method, headers, fix) => {
  expect(judge([{ allowedOrigins, allowedMethods: ["GET"] }], { origin: O, method, headers })).toMatchObject({
    allowed: false,
    fix,
  });
});

const ANY = { allowedOrigins: ["*"], allowedMethods: ["GET"] };
const NAMED = { allowedOrigins: [O], allowedMethods: ["GET"], allowedHeaders: ["x-a"], exposeHeaders: ["ETag"] };

test.each([
  [[NAMED], { expose: ["etag", "Content-Type"], credentials: true }, undefined],
  [[NAMED], { expose: ["Date"] }, 'In rule 1, which answers the request, expose "Date".'],
  [[ANY, NAMED], { headers: ["x-a"] }, undefined],
  [[ANY, NAMED], { headers: ["x-a"], expose: ["ETag"] }, 'In rule 1, which answers the request, expose "ETag".'],
  [[ANY, NAMED], { headers: ["x-a"], credentials: true }, expect.stringContaining('Rule 1 has the origin "*"')],
])("the rule that answers decides what is exposed, and whether credentials pass: %#", (list, more, fix) => {
  const verdict = judge(list, { origin: O, method: "GET", headers: [], ...more });
  expect([verdict.allowed, verdict.fix]).toEqual([fix === undefined, fix]);
});
