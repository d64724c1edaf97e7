// Asks Cloudflare what would otherwise make an up or a destroy fail half-way: the plan's limits, and the token's permissions.

import * as pulumi from "@pulumi/pulumi";
import { probe, recordsProbe } from "../clouds/cloudflare/connection.ts";
import type { Zone } from "../clouds/cloudflare/lookups.ts";
import type { Problem } from "../problems/problem.ts";
import { CACHE_PHASE, RESPONSE_PHASE } from "./cache-rules.ts";
import { scriptPath, WORKERS_EDIT } from "./cloudflare/script.ts";
import type { SiteLookUps } from "./direct-lookups.ts";
import type { Occupancy } from "./rule-plan.ts";

const TOKENS_EDIT = "Account / Account API Tokens / Edit";
const FEWEST_RULES = 10;
const RULE_LIMITS: Record<string, number> = { free: FEWEST_RULES, pro: 25, business: 50 };
/** Each ruleset has that limit to itself. */
const RULESETS = {
  [CACHE_PHASE]: { counted: "cache rules, two for each site", page: "Cache Rules" },
  [RESPONSE_PHASE]: { counted: "cache response rules, one for each site", page: "Cache Response Rules" },
};

/** What the sites planned so far will have added, since two sites of one program see the same zone. */
const plannedRefs = new Map<string, string[]>();

export async function checkRuleLimit(
  zone: Zone,
  phase: keyof typeof RULESETS,
  { staying, added }: Occupancy,
  lookUps: SiteLookUps,
): Promise<string | undefined> {
  const key = `${pulumi.getStack()} ${zone.id} ${phase}`;
  plannedRefs.set(key, [...(plannedRefs.get(key) ?? []), ...added]);
  const count = new Set([...staying, ...(plannedRefs.get(key) ?? [])]).size;
  if (added.length === 0 || count <= FEWEST_RULES) return undefined;
  // If this gives no answer, the API has the last word.
  const plan = (await lookUps.planName(zone.id)) ?? "";
  const limit = RULE_LIMITS[plan] ?? Number.POSITIVE_INFINITY;
  if (count <= limit) return undefined;
  const { counted, page } = RULESETS[phase];
  return `The zone would have ${count} ${counted}, and its ${plan} plan allows ${limit}. Delete or merge ${count - limit} in Cloudflare's dashboard, under Caching, ${page}.`;
}

export interface Writes extends Record<"records" | "settings" | "certificate" | "token", boolean> {
  /** The name of a Worker that does not exist yet. */
  newWorker?: string;
}

export function checkPermissions(zone: Zone, writes: Writes, lookUps: SiteLookUps): Promise<Problem[]> {
  const probes = [
    writes.records && recordsProbe(zone.id),
    writes.settings && probe("PATCH", `/zones/${zone.id}/settings/ssl`, "Zone / Zone Settings / Edit"),
    // This one names the zone by a host, and lacks the signing request.
    writes.certificate &&
      probe("POST", "/certificates", "Zone / SSL and Certificates / Edit", { hostnames: [zone.name] }),
    writes.token && probe("POST", `/accounts/${zone.account.id}/tokens`, TOKENS_EDIT),
    // To mint a token for one zone, the creator has to hold its permission there. Without it the answer is 400 (1001).
    writes.token && probe("POST", `/zones/${zone.id}/purge_cache`, "Zone / Cache Purge"),
    writes.newWorker !== undefined && probe("PUT", scriptPath(zone.account.id, writes.newWorker), WORKERS_EDIT),
  ].filter((call) => call !== false);
  return lookUps.denials(probes);
}

/** No rule and no Worker is called this. */
const NOTHING = "0".repeat(32);

/** What a destroy tries before it deletes anything, by permission. */
export function destroyProbes(
  zone: Zone,
  rulesetId: pulumi.Output<string>,
  has: Record<"worker" | "token", boolean>,
): Record<string, { method: string; path: pulumi.Input<string> }> {
  const accountId = zone.account.id;
  return {
    "Zone / Cache Rules / Edit": {
      method: "DELETE",
      path: pulumi.interpolate`/zones/${zone.id}/rulesets/${rulesetId}/rules/${NOTHING}`,
    },
    ...(has.worker && { [WORKERS_EDIT]: { method: "DELETE", path: scriptPath(accountId, NOTHING) } }),
    ...(has.token && { [TOKENS_EDIT]: { method: "POST", path: `/accounts/${accountId}/tokens` } }),
  };
}
