// The children of a site that later runs look for in state.
import { z } from "zod";
import { dynamicType } from "../providers/resource.ts";
import { type Child, child, PRESENT } from "../state/child.ts";

const STASH = "pulumi:index:Stash";

const origin = z.object({
  /** It was the user's before it was the stack's, so it stays at destroy. */
  adopted: z.boolean(),
  /** It led browsers straight to Netlify. */
  wasDirect: z.boolean(),
  /** For how long resolvers may remember what it said before. */
  ttlSeconds: z.number(),
});

export type Origin = z.output<typeof origin>;

const identified = z.object({ id: z.string() });
const byRole = <Value extends z.ZodType>(value: Value) =>
  z.object({ cache: value, bypass: value, response: value }).partial();

export const DOMAIN = child(
  dynamicType("netlify:Domain"),
  "domain",
  z.object({
    domain: z.string(),
    hosts: z.array(z.string()),
    siteId: z.string(),
    teamId: z.string().optional(),
    added: z.array(z.string()),
  }),
);

export const RULES = child(
  dynamicType("cloudflare:Rules"),
  "own-rules",
  z.object({
    knownIds: byRole(z.string()),
    written: byRole(identified).optional(),
    dropIds: z.array(z.string()).optional(),
    mayLackResponse: z.boolean().optional(),
    refusal: z.string().optional(),
  }),
);

export const RULESET = child("cloudflare:index/ruleset:Ruleset", "cache-rules", identified);
export const ORIGINS = child(STASH, "record-origins", z.object({ input: z.record(z.string(), origin) }));
export const CERTIFICATE = child(dynamicType("netlify:Certificate"), "certificate", PRESENT);
export const MINTED_TOKEN = child("cloudflare:index/accountToken:AccountToken", "minted-token", PRESENT);
export const MIGRATION = child(
  dynamicType("cloudflare:Migration"),
  "worker-migration",
  z.object({ scriptName: z.string() }),
);

export const dnsSlot = (host: string): string => `dns-${host}`;

export const zoneSetting = (id: string): Child =>
  child("cloudflare:index/zoneSetting:ZoneSetting", id.replaceAll("_", "-"), PRESENT);

export const hookFor = (event: string): Child<{ url: string }> =>
  child(dynamicType("netlify:Hook"), `hook-${event}`, z.object({ url: z.string() }));
