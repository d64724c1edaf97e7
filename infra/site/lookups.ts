// Reads what a site needs of its zone.
import * as cloudflare from "@pulumi/cloudflare";
import type * as pulumi from "@pulumi/pulumi";
import { type Connection, persist } from "../clouds/cloudflare/api.ts";
import { explain, findAddressRecords } from "../clouds/cloudflare/lookups.ts";
import { callRecord } from "../clouds/cloudflare/record.ts";
import { unlessGone } from "../support/api-error.ts";
import { CACHE_PHASE } from "./cache-rules.ts";
import type { DnsRecord } from "./record-plan.ts";
import type { Rule } from "./rule-plan.ts";

/** The host's A, AAAA and CNAME records, and the one with `ownId` wherever it is now. */
export async function findRecords(
  zoneId: string,
  host: string,
  ownId: string | undefined,
  connection: Connection,
  parent: pulumi.Resource,
): Promise<DnsRecord[]> {
  const found = await findAddressRecords(zoneId, host, parent);
  if (!ownId || found.some(({ id }) => id === ownId)) return found;
  // Not through the provider, which logs an error for a record that is gone.
  const own = await unlessGone(persist(() => callRecord(connection, "GET", zoneId, ownId))).catch(
    explain(`the DNS records of ${host}`, "Zone / DNS / Read"),
  );
  return own ? [...found, { ...own, comment: "", tags: [], modifiedOn: own.modified_on }] : found;
}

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
