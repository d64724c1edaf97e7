// Reads what a site needs of its zone.

import * as cloudflare from "@pulumi/cloudflare";
import type * as pulumi from "@pulumi/pulumi";
import { type Connection, cloudflare as call, retry } from "../clouds/cloudflare/api.ts";
import { explain } from "../clouds/cloudflare/lookups.ts";
import { CACHE_PHASE, RESPONSE_PHASE } from "./cache-rules.ts";
import { ZoneRuleset } from "./cloudflare/ruleset.ts";
import type { Rule } from "./rule-plan.ts";

export async function findRuleset(
  zoneId: string,
  parent: pulumi.Resource,
): Promise<{ id: string; rules: Rule[] } | undefined> {
  const refuse = explain("the cache rules", "Zone / Cache Rules / Read");
  const { rulesets } = await cloudflare.getRulesets({ zoneId }, { parent }).catch(refuse);
  const id = rulesets?.find(({ phase, kind }) => phase === CACHE_PHASE && kind === "zone")?.id;
  if (!id) return undefined;
  const { rules } = await cloudflare.getRuleset({ zoneId, id }, { parent }).catch(refuse);
  return { id, rules: rules ?? [] };
}

export async function findSslMode(zoneId: string, parent: pulumi.Resource): Promise<string> {
  const { value } = await cloudflare
    .getZoneSetting({ zoneId, settingId: "ssl" }, { parent })
    .catch(explain("the SSL mode", "Zone / Zone Settings / Read"));
  return String(value);
}

interface CertificatePack {
  hosts?: string[];
  status?: string;
}

/** The hosts for which Cloudflare is still issuing the certificate that browsers will see. Empty if it will not say. */
export async function findUncertified(zoneId: string, hosts: string[], connection: Connection): Promise<string[]> {
  if (hosts.length === 0) return [];
  const path = `/zones/${zoneId}/ssl/certificate_packs?status=all`;
  const packs = await call<CertificatePack[]>(connection, { method: "GET", path, ifDenied: "" }).catch(() => []);
  return hosts.filter((host) => {
    const statuses = packs
      .filter((pack) => pack.hosts?.some((name) => name === host || name === host.replace(/^[^.]+/, "*")))
      .map(({ status = "" }) => status);
    const isIssuing = statuses.some((status) =>
      /^(initializing|pending_(validation|issuance|deployment))$/.test(status),
    );
    return isIssuing && !statuses.includes("active");
  });
}

/** Such as "free". The provider's look-up of the plan needs a billing permission. */
export async function findPlanName(zoneId: string, connection: Connection): Promise<string | undefined> {
  const read = { method: "GET", path: `/zones/${zoneId}`, ifDenied: "" };
  const found = await retry(() => call<{ plan?: { legacy_id?: string } }>(connection, read)).catch(() => undefined);
  return found?.plan?.legacy_id;
}

/** Not through the provider, which would log an error for a token that may not read them. */
export async function findResponseRules(zoneId: string, connection: Connection): Promise<Rule[]> {
  return (await retry(() => new ZoneRuleset(connection, zoneId, RESPONSE_PHASE).read()))?.rules ?? [];
}
