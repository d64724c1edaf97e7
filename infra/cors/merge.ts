// Adds rules to others, so that the new ones take effect and the old ones lose nothing.
import { allowsHeadersOf, exposesAllOf, takenBy } from "./coverage.ts";
import { covers, intersect } from "./pattern.ts";
import { type CorsRule, fingerprint, refusesCredentials, sameRules, tidy } from "./rule.ts";

/** AWS tries each rule in turn. Ceph, which many other stores run, takes the first that has the origin. */
export type Matching = "whole-request" | "origin-alone";

/**
 * An added rule replaces the one with its id, or else goes last. Where a rule that matches first would then hide part
 * of another, a joint rule for just those origins goes before it. Rules for "origin-alone" are right on AWS too.
 */
export function mergeRules(current: CorsRule[], added: CorsRule[], matching: Matching): CorsRule[] {
  const merged = appended(current, added);
  const kept = merged.filter((rule, index) => sameRules([rule], current.slice(index, index + 1)));
  const joints: CorsRule[] = [];
  for (const origin of regionsOf(added, kept)) {
    const [asked, old, now] = [rulesFor(added, origin), rulesFor(kept, origin), rulesFor(merged, origin)];
    const blocksCredentials =
      asked.some((rule) => wildcardsBefore(rule, now).length > 0) ||
      old.some((rule) => wildcardsBefore(rule, now).some((wildcard) => !old.includes(wildcard)));
    if (!blocksCredentials && holds(now, [...answering(old), ...asked], asked, matching)) continue;
    const joint = join(origin, [...old, ...asked], asked);
    const place = merged.findIndex((rule) => hasOrigin(rule, origin));
    const twin = merged.slice(0, place).find((rule) => joints.includes(rule) && grant(rule) === grant(joint));
    if (twin) twin.allowedOrigins.push(origin);
    else {
      joints.push(joint);
      merged.splice(place, 0, joint);
    }
  }
  if (joints.length > 0) return withoutAbsorbed(merged, joints, added);
  return merged.filter((rule, index) => index < current.length || takenBy(merged.slice(0, index), rule).length === 0);
}

const hasOrigin = (rule: CorsRule, origin: string): boolean =>
  rule.allowedOrigins.some((pattern) => covers(pattern, origin));

const rulesFor = (rules: CorsRule[], origin: string): CorsRule[] => rules.filter((rule) => hasOrigin(rule, origin));

const firstWith = (rules: CorsRule[], method: string): CorsRule | undefined =>
  rules.find((rule) => rule.allowedMethods.includes(method));

/** One origin's rules, each with only the methods for which it answers the real request. */
const answering = (rules: CorsRule[]): CorsRule[] =>
  rules
    .map((rule) => ({
      ...rule,
      allowedMethods: rule.allowedMethods.filter((method) => firstWith(rules, method) === rule),
    }))
    .filter((rule) => rule.allowedMethods.length > 0);

const grant = (rule: CorsRule): string => fingerprint({ ...rule, id: undefined, allowedOrigins: [] });

function appended(current: CorsRule[], added: CorsRule[]): CorsRule[] {
  const merged = [...current];
  for (const rule of added) {
    const sameId = current.findIndex(
      (old, index) => old.id !== undefined && old.id === rule.id && merged[index] === old,
    );
    const isThere = merged.some((other) => fingerprint({ ...other, id: rule.id }) === fingerprint(rule));
    if (sameId >= 0) merged[sameId] = rule;
    else if (!isThere) merged.push(rule);
  }
  return merged;
}

/** The added origins, and every part of them that other rules treat differently. The widest come first. */
function regionsOf(added: CorsRule[], kept: CorsRule[]): string[] {
  const patterns = new Set([...added, ...kept].flatMap((rule) => rule.allowedOrigins));
  const regions = new Set(added.flatMap((rule) => rule.allowedOrigins));
  // A set's loop also visits what is added during it.
  for (const region of regions) {
    if (region.includes("*"))
      for (const part of [...patterns].flatMap((other) => intersect(region, other))) regions.add(part);
  }
  const narrowness = (region: string): number => (region.includes("*") ? region.length : Number.MAX_SAFE_INTEGER);
  return [...regions].sort((a, b) => narrowness(a) - narrowness(b));
}

/** Whether one origin's `rules`, in their order, give it all that `needed` do. */
function holds(rules: CorsRule[], needed: CorsRule[], asked: CorsRule[], matching: Matching): boolean {
  return needed.every((rule) =>
    rule.allowedMethods.every((method) => {
      const first = firstWith(rules, method);
      if (!first || (matching === "origin-alone" && (first !== rules[0] || !allowsHeadersOf(first, rule))))
        return false;
      const keepsMaxAge =
        !asked.includes(rule) ||
        rule.maxAgeSeconds === undefined ||
        asked.some(({ maxAgeSeconds }) => maxAgeSeconds !== undefined && maxAgeSeconds === first.maxAgeSeconds);
      return exposesAllOf(first, rule) && keepsMaxAge;
    }),
  );
}

/** The rules for `*`, which refuse credentials, that a request under `rule` may meet first among one origin's. */
function wildcardsBefore(rule: CorsRule, rules: CorsRule[]): CorsRule[] {
  if (refusesCredentials(rule)) return [];
  return rule.allowedMethods.flatMap((method) => {
    const candidates = rules.filter((other) => other.allowedMethods.includes(method));
    const taker = candidates.findIndex((other) => allowsHeadersOf(other, rule));
    return candidates.slice(0, taker + 1).filter(refusesCredentials);
  });
}

function join(origin: string, rules: CorsRule[], asked: CorsRule[]): CorsRule {
  const union = (lists: (string[] | undefined)[]): string[] =>
    lists
      .flatMap((list) => list ?? [])
      .filter((item, index, all) => all.findIndex((other) => other.toLowerCase() === item.toLowerCase()) === index);
  const headers = union(rules.map((rule) => rule.allowedHeaders));
  return tidy({
    allowedOrigins: [origin],
    allowedMethods: union(rules.map((rule) => rule.allowedMethods)),
    allowedHeaders: headers.includes("*") ? ["*"] : headers,
    exposeHeaders: union(rules.map((rule) => rule.exposeHeaders)),
    maxAgeSeconds: [...asked, ...rules].find((rule) => rule.maxAgeSeconds !== undefined)?.maxAgeSeconds,
  });
}

/** Leaves out the rules that the merge has left nothing to match. An id is never lost. */
function withoutAbsorbed(merged: CorsRule[], joints: CorsRule[], added: CorsRule[]): CorsRule[] {
  const left: CorsRule[] = [];
  for (const rule of merged) {
    const isNew = added.some((other) => other === rule || (other.id !== undefined && other.id === rule.id));
    const earlier = left.filter((other) => joints.includes(other) || (isNew && rule.id === undefined));
    const [taker] = takenBy(earlier, rule).map((index) => earlier[index]);
    // The next merge of an added id replaces its rule, so that rule must hold nothing else.
    const passesId =
      taker && taker.id === undefined && (!isNew || fingerprint({ ...taker, id: rule.id }) === fingerprint(rule));
    if (!taker || (rule.id !== undefined && !passesId)) left.push(rule);
    else if (rule.id !== undefined) taker.id = rule.id;
  }
  return left;
}
