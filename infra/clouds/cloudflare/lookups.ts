// Reads a zone through the provider. Each refusal names the permission that the token lacks.
import { domainToASCII, domainToUnicode } from "node:url";
import * as cloudflare from "@pulumi/cloudflare";
import type * as pulumi from "@pulumi/pulumi";
import { Refusal } from "../../problems/refusal.ts";
import { withParents } from "../../support/dns.ts";
import { messageOf, printable } from "../../support/text.ts";
import type { ZoneRecord } from "./record.ts";

export type Zone = cloudflare.types.output.GetZonesResult;

export function explain(what: string, permission: string): (error: unknown) => never {
  return (error) => {
    const said = messageOf(error)
      .replace(/\s+/g, " ")
      .replace(/.*failed to make http request:? /, "");
    const advice = /: 40[13] |"code": ?(6003|9106)/.test(said)
      ? `Set CLOUDFLARE_API_TOKEN, or the provider's apiToken, to a token with the permission ${permission}.`
      : "Run this again.";
    throw new Refusal(
      "cloudflare-unreadable",
      `Nothing was changed: cannot read ${what} on Cloudflare. ${advice}\n  ${printable(said.slice(0, 400))}`,
    );
  };
}

/** Cloudflare names an internationalised zone in Unicode, and its records in Punycode. This gives Punycode. */
export async function findZone(domain: string, parent: pulumi.Resource): Promise<Zone> {
  for (const name of new Set(withParents(domain).flatMap((ascii) => [domainToUnicode(ascii) || ascii, ascii]))) {
    const { results } = await cloudflare.getZones({ name }, { parent }).catch(explain(name, "Zone / Zone / Read"));
    const zone = results?.find(({ status }) => status === "active") ?? results?.[0];
    if (zone) return { ...zone, name: domainToASCII(zone.name) };
  }
  throw new Refusal(
    "no-zone",
    `Cloudflare shows no zone for ${domain}. Add the domain to your Cloudflare account, and give the API token Zone Read on it.`,
  );
}

export const ADDRESS_TYPES = ["CNAME", "A", "AAAA"];

export async function findRecords(
  zoneId: string,
  host: string,
  types: string[],
  parent: pulumi.Resource,
): Promise<ZoneRecord[]> {
  // By type, because the provider can crash on a list that mixes in CAA records.
  const lists = await Promise.all(
    types.map((type) => cloudflare.getDnsRecords({ zoneId, name: { exact: host }, type }, { parent })),
  ).catch(explain(`the DNS records of ${host}`, "Zone / DNS / Read"));
  return lists.flatMap(({ results }) => results ?? []);
}
