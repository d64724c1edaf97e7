// What a site's earlier runs left in state.
import { z } from "zod";
import { RECORD } from "../clouds/cloudflare/record.ts";
import { dynamicType } from "../clouds/dynamic.ts";
import type { Stored } from "../state/stored.ts";
import { PURGE_EVENTS } from "./netlify/api.ts";

export const RULESET = "cloudflare:index/ruleset:Ruleset";
const RULES = dynamicType("cloudflare:Rules");

const origin = z.object({
  /** It was the user's before it was the stack's, so it stays at destroy. */
  adopted: z.boolean(),
  /** It led browsers straight to Netlify. */
  wasDirect: z.boolean(),
  /** For how long resolvers may remember what it said before. */
  ttlSeconds: z.number(),
});

const record = z.object({
  id: z.string(),
  content: z.string(),
  proxied: z.boolean(),
  comment: z.string().nullish(),
  tags: z.array(z.string()).nullish(),
});

const domain = z.object({
  domain: z.string(),
  hosts: z.array(z.string()),
  siteId: z.string(),
  added: z.array(z.string()),
});

const identified = z.object({ id: z.string() });
const hook = z.object({ url: z.string() });
const migration = z.object({ scriptName: z.string() });

const byRole = <Value extends z.ZodType>(value: Value) => z.object({ cache: value, bypass: value }).partial();

const rules = z.object({
  knownIds: byRole(z.string()),
  written: byRole(identified).optional(),
  dropIds: z.array(z.string()).optional(),
});

export type Origin = z.output<typeof origin>;
export type StoredRecord = z.output<typeof record>;

export interface History {
  domain?: z.output<typeof domain>;
  record(host: string): StoredRecord | undefined;
  /** The records of every site in the stack. */
  recordIds: string[];
  origins: Record<string, Origin>;
  rules?: z.output<typeof rules>;
  /** Only in state of format 1, where the stack managed the zone's whole ruleset. */
  wholeRulesetId?: string;
  /** The stack's sites whose state is still of format 1. */
  format1Sites: string[];
  hasCertificate: boolean;
  hasSettings: boolean;
  hasToken: boolean;
  hasFunction: boolean;
  /** Where Netlify's hooks lead. */
  hookUrls: string[];
  workerName?: string;
}

export function historyOf(name: string, stored: Stored): History {
  const has = (type: string, suffix: string): boolean =>
    stored.child(type, `${name}-${suffix}`, z.object({})) !== undefined;
  const ownRules = stored.child(RULES, `${name}-own-rules`, rules);
  const ruleset = stored.child(RULESET, `${name}-cache-rules`, identified);
  const sitesWith = (type: string, suffix: string): string[] =>
    stored.cousins(type, z.object({})).map(([child]) => child.slice(0, -suffix.length));
  const origins = z.object({ input: z.record(z.string(), origin) });
  return {
    domain: stored.child(dynamicType("netlify:Domain"), `${name}-domain`, domain),
    record: (host) => stored.child(RECORD, `${name}-dns-${host}`, record),
    recordIds: stored.cousins(RECORD, record).map(([, { id }]) => id),
    origins: stored.child("pulumi:index:Stash", `${name}-record-origins`, origins)?.input ?? {},
    rules: ownRules,
    wholeRulesetId: ownRules ? undefined : ruleset?.id,
    format1Sites: sitesWith(RULESET, "-cache-rules").filter((site) => !sitesWith(RULES, "-own-rules").includes(site)),
    hasCertificate: has(dynamicType("netlify:Certificate"), "certificate"),
    hasSettings: has("cloudflare:index/zoneSetting:ZoneSetting", "ssl"),
    hasToken: has("cloudflare:index/accountToken:AccountToken", "minted-token"),
    // Enabling APIs is the first thing that it does, so these are deleted last.
    hasFunction: has("gcp:projects/service:Service", "api-iam"),
    hookUrls: PURGE_EVENTS.flatMap(
      (event) => stored.child(dynamicType("netlify:Hook"), `${name}-hook-${event}`, hook)?.url ?? [],
    ),
    workerName: stored.child(dynamicType("cloudflare:Migration"), `${name}-worker-migration`, migration)?.scriptName,
  };
}
