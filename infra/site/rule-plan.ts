// Tells a site's two cache rules from the others in the zone's ruleset.
import type { Owner } from "../clouds/cloudflare/record-plan.ts";
import { quote } from "../support/text.ts";
import { findRule, hostsExpression, isSiteRule, type Role, refOf } from "./cache-rules.ts";
import type { History } from "./history.ts";

export interface Rule {
  id: string;
  ref?: string;
  description?: string;
  expression?: string;
}

export interface RuleContext {
  hosts: string[];
  siteKey: string;
  history: History;
  owner: Owner;
  /** Which of the user's rules to delete. It is asked only until that has been done once. */
  chooseDropped(foreign: Rule[]): Rule[];
}

export interface RulePlan {
  knownIds: Partial<Record<Role, string>>;
  /** To be deleted in this run. */
  dropped: Rule[];
  /** The user's rules that stay. */
  kept: Rule[];
  /** The refs of the rules to be created. */
  added: string[];
  /** The refs of the rules that are there and stay. */
  staying: string[];
}

export const nameRules = (rules: Rule[]): string =>
  rules.map(({ description, expression }) => quote(description || expression)).join(", ");

const isFor = (rule: Rule, role: Role, hosts: string[]): boolean =>
  Boolean(rule.ref?.startsWith(refOf(role, "")) && rule.expression?.startsWith(hostsExpression(hosts)));

export const describeRules = (stack: string, name: string): string => `Pulumi stack ${stack}, ${name}`;

/** The stack whose rules are for these hosts, if it is another. Its records may have no mark, as adopted ones do not. */
export function otherSiteIn(
  rules: Rule[],
  { hosts, siteKey, history, owner }: Omit<RuleContext, "chooseDropped">,
): string | undefined {
  if (history.rules || hosts.some(history.record)) return undefined;
  const isOwn = ({ ref }: Rule): boolean => owner.hasBegun && ref === refOf("bypass", siteKey);
  const rule = rules.find((one) => isFor(one, "bypass", hosts) && !isOwn(one));
  return rule && (/^Pulumi stack [^/]+\/([\w.-]+), /.exec(rule.description ?? "")?.[1] ?? rule.ref?.slice(-12));
}

export function planRules(rules: Rule[], { hosts, siteKey, history, owner, chooseDropped }: RuleContext): RulePlan {
  const own = (role: Role): Rule | undefined =>
    findRule(rules, [history.rules?.written?.[role]?.id, history.rules?.knownIds[role]], refOf(role, siteKey)) ??
    (owner.takeOverFrom ? rules.find((rule) => isFor(rule, role, hosts)) : undefined) ??
    // In format 1 a zone had one site, and its refs named none. They may be left from a destroy.
    rules.find(
      ({ ref, expression }) =>
        ref === `shoestring_${role}` && (history.wholeRulesetId || expression?.startsWith(hostsExpression(hosts))),
    );
  const [cache, bypass] = [own("cache"), own("bypass")];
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
    staying: rules.filter((rule) => !dropped.includes(rule)).map(({ ref, id }) => ref || id),
  };
}
