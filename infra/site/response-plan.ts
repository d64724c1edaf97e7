// Whether the zone can have the rule that keeps dynamic answers out of the cache, and what follows if it cannot.

import { isRefusal } from "../clouds/cloudflare/api.ts";
import type { Zone } from "../clouds/cloudflare/lookups.ts";
import { Refusal } from "../problems/refusal.ts";
import { messageOf } from "../support/text.ts";
import { RESPONSE_PHASE, refOf } from "./cache-rules.ts";
import type { SiteLookUps } from "./direct-lookups.ts";
import { checkRuleLimit } from "./preflight.ts";
import { findOwnRule, type RuleContext, refsOf } from "./rule-plan.ts";

export interface ResponsePlan {
  knownId?: string;
  /** The site is cached already, and never had the rule. Its up has to go on working without it. */
  mayLack: boolean;
  /** Why the rule cannot be made, and how to mend that. */
  obstacle?: string;
}

export const exposure = (hosts: string[], obstacle: string): string =>
  `The site has no cache response rule, so Cloudflare stores every page of ${hosts.join(" and ")} that is not bypassed, and serves it to everyone. That includes signed-in and regenerated pages, and their cookies are lost. ${obstacle} Each up tries again. Until one has made the rule, list every dynamic path in bypassPaths.`;

export async function planResponseRule(zone: Zone, context: RuleContext, lookUps: SiteLookUps): Promise<ResponsePlan> {
  const { rules: stored, wholeRulesetId } = context.history;
  // The last of these is for an upgrade from format 1 that failed half-way.
  const isCached = Boolean(wholeRulesetId || stored?.written?.cache || stored?.mayLackResponse);
  const mayLack = isCached && !stored?.written?.response;
  try {
    const rules = await lookUps.responseRules(zone.id);
    const knownId = findOwnRule(rules, "response", context)?.id;
    const occupancy = { added: knownId ? [] : [refOf("response", context.siteKey)], staying: refsOf(rules) };
    return { knownId, mayLack, obstacle: await checkRuleLimit(zone, RESPONSE_PHASE, occupancy, lookUps) };
  } catch (error) {
    if (isRefusal(error)) return { mayLack, obstacle: error.message };
    throw new Refusal(
      "cloudflare-unreadable",
      `Nothing was changed: cannot read the cache response rules. ${messageOf(error)}`,
    );
  }
}
