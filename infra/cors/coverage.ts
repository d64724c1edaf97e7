// Questions about how rules relate to each other.
import { covers, overlap } from "./pattern.ts";
import { type CorsRule, lowerCased, refusesCredentials } from "./rule.ts";

function pairsOf(rule: CorsRule): { origin: string; method: string }[] {
  return rule.allowedOrigins.flatMap((origin) => rule.allowedMethods.map((method) => ({ origin, method })));
}

function serves(rule: CorsRule, origin: string, method: string): boolean {
  return rule.allowedMethods.includes(method) && rule.allowedOrigins.some((pattern) => covers(pattern, origin));
}

export function allowsHeadersOf(wide: CorsRule, narrow: CorsRule): boolean {
  const patterns = lowerCased(wide.allowedHeaders);
  return lowerCased(narrow.allowedHeaders).every((header) => patterns.some((pattern) => covers(pattern, header)));
}

export function exposesAllOf(wide: CorsRule, narrow: CorsRule): boolean {
  const exposed = new Set(lowerCased(wide.exposeHeaders));
  return lowerCased(narrow.exposeHeaders).every((header) => exposed.has(header));
}

/** The rules, by index, that between them take every request that `rule` would. Empty if some get through. */
export function takenBy(rules: CorsRule[], rule: CorsRule): number[] {
  const wideEnough = rules.map((other) => allowsHeadersOf(other, rule));
  const takers = pairsOf(rule).map(({ origin, method }) =>
    rules.findIndex((other, index) => wideEnough[index] && serves(other, origin, method)),
  );
  return takers.includes(-1) ? [] : [...new Set(takers)];
}

/** The real request is matched without its headers, so one of `rules` may answer it and expose less than `rule`. */
export function hidesExposed(rules: CorsRule[], rule: CorsRule): number | undefined {
  return pairsOf(rule)
    .map(({ origin, method }) => rules.findIndex((other) => serves(other, origin, method)))
    .find((index) => rules[index] !== undefined && !exposesAllOf(rules[index], rule));
}

/** Something that worked with `before` may not with `after`. */
export function takesAccessAway(before: CorsRule[], after: CorsRule[]): boolean {
  return before.some(
    (rule, index) =>
      takenBy(after, rule).length === 0 ||
      (hidesExposed(after, rule) !== undefined && hidesExposed(before.slice(0, index), rule) === undefined),
  );
}

/** Pairs of rules, by index, that can both match one request and would answer it differently. */
export function orderSensitivePairs(rules: CorsRule[]): [number, number][] {
  const answer = (rule: CorsRule): string =>
    JSON.stringify([lowerCased(rule.exposeHeaders).sort(), rule.maxAgeSeconds ?? 0, refusesCredentials(rule)]);
  const collide = (a: CorsRule, b: CorsRule): boolean =>
    a.allowedMethods.some((method) => b.allowedMethods.includes(method)) &&
    a.allowedOrigins.some((origin) => b.allowedOrigins.some((other) => overlap(origin, other))) &&
    answer(a) !== answer(b);
  return rules.flatMap((rule, later) =>
    rules
      .slice(0, later)
      .flatMap((other, earlier): [number, number][] => (collide(other, rule) ? [[earlier, later]] : [])),
  );
}
