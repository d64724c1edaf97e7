// Tells a site's rules from the others in the zone's rulesets.
import type { Owner } from "../clouds/cloudflare/record-plan.ts";
import { quote } from "../support/text.ts";
import { findRule, isSiteRule, type Role, refOf } from "./cache-rules.ts";
import { hostsIn } from "./expressions.ts";
import type { History } from "./history.ts";

export interface Rule {
  id: string;
  ref?: string;
  description?: string;
  expression?: string;
}

export interface RuleContext {
  /** Those of `domain` come first, and then the aliases. */
  hosts: string[];
  siteKey: string;
  history: History;
  owner: Owner;
}

/** What counts towards a ruleset's limit. */
export interface Occupancy {
  /** The refs of the rules to be created. */
  added: string[];
  /** The refs of the rules that are there and stay. */
  staying: string[];
}

export interface RulePlan extends Occupancy {
  knownIds: Partial<Record<Role, string>>;
  /** To be deleted in this run. */
  dropped: Rule[];
  /** The user's rules that stay. */
  kept: Rule[];
}

export const nameRules = (rules: Rule[]): string =>
  rules.map(({ description, expression }) => quote(description || expression)).join(", ");

export const describeRules = (stack: string, name: string): string => `Pulumi stack ${stack}, ${name}`;

export const refsOf = (rules: Rule[]): string[] => rules.map(({ ref, id }) => ref || id);

const hasRole = ({ ref }: Rule, role: Role): boolean => Boolean(ref?.startsWith(refOf(role, "")));

const storedIds = ({ rules }: History, role: Role): (string | undefined)[] => [
  rules?.written?.[role]?.id,
  rules?.knownIds[role],
];

/** The stack whose rules are for this host, if it is another. Its records may have no mark, as adopted ones do not. */
export function otherSiteAt(host: string, rules: Rule[], { siteKey, history, owner }: RuleContext): string | undefined {
  if (history.record(host) || (history.rules && history.domain?.hosts.includes(host))) return undefined;
  const isOwn = ({ id, ref }: Rule): boolean =>
    storedIds(history, "bypass").includes(id) || (owner.hasBegun && ref === refOf("bypass", siteKey));
  const rule = rules.find((one) => hasRole(one, "bypass") && hostsIn(one.expression).includes(host) && !isOwn(one));
  return rule && (/^Pulumi stack [^/]+\/([\w.-]+), /.exec(rule.description ?? "")?.[1] ?? rule.ref?.slice(-12));
}

export function findOwnRule(
  rules: Rule[],
  role: Role,
  { hosts, siteKey, history, owner }: RuleContext,
): Rule | undefined {
  const isForDomain = ({ expression }: Rule): boolean => hostsIn(expression)[0] === hosts[0];
  return (
    findRule(rules, storedIds(history, role), refOf(role, siteKey)) ??
    (owner.takeOverFrom ? rules.find((rule) => hasRole(rule, role) && isForDomain(rule)) : undefined) ??
    // In format 1 a zone had one site, and its refs named none. They may be left from a destroy.
    rules.find((rule) => rule.ref === `shoestring_${role}` && (history.wholeRulesetId || isForDomain(rule)))
  );
}

/** `chooseDropped` says which of the user's rules to delete. It is asked only until that has been done once. */
export function planRules(rules: Rule[], context: RuleContext, chooseDropped: (foreign: Rule[]) => Rule[]): RulePlan {
  const { siteKey, history } = context;
  const [cache, bypass] = [findOwnRule(rules, "cache", context), findOwnRule(rules, "bypass", context)];
  const foreign = rules.filter((rule) => rule !== cache && rule !== bypass && !isSiteRule(rule));
  // Format 1 dropped them at every up. Without `written`, the run that was to drop them failed.
  const { dropIds, written } = history.rules ?? {};
  const hasDropped = Boolean(history.wholeRulesetId || (dropIds && (written || dropIds.length === 0)));
  const dropped = hasDropped ? [] : chooseDropped(foreign);
  return {
    knownIds: { cache: cache?.id, bypass: bypass?.id },
    dropped,
    kept: foreign.filter((rule) => !dropped.includes(rule)),
    added: [...(cache ? [] : [refOf("cache", siteKey)]), ...(bypass ? [] : [refOf("bypass", siteKey)])],
    staying: refsOf(rules.filter((rule) => !dropped.includes(rule))),
  };
}
