// Reads a zone through the provider. Each refusal names the permission that the token lacks.
import * as cloudflare from "@pulumi/cloudflare";
import type * as pulumi from "@pulumi/pulumi";
import { Refusal } from "../../support/refusal.ts";
import { messageOf, printable } from "../../support/text.ts";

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
      `Nothing was changed: cannot read ${what} on Cloudflare. ${advice}\n  ${printable(said.slice(0, 400))}`,
    );
  };
}

/** The names that a domain's zone could have, longest first. */
function zoneCandidates(domain: string): string[] {
  const labels = domain.split(".");
  return labels.slice(0, -1).map((_, index) => labels.slice(index).join("."));
}

export async function findZone(domain: string, parent: pulumi.Resource): Promise<Zone> {
  for (const name of zoneCandidates(domain)) {
    const { results } = await cloudflare.getZones({ name }, { parent }).catch(explain(name, "Zone / Zone / Read"));
    const zone = results?.find(({ status }) => status === "active") ?? results?.[0];
    if (zone) return zone;
  }
  throw new Refusal(
    `Cloudflare shows no zone for ${domain}. Add the domain to your Cloudflare account, and give the API token Zone Read on it.`,
  );
}

/** The host's A, AAAA and CNAME records. */
export async function findAddressRecords(
  zoneId: string,
  host: string,
  parent: pulumi.Resource,
): Promise<cloudflare.types.output.GetDnsRecordsResult[]> {
  // By type, because the provider can crash on a list that mixes in CAA records.
  const lists = await Promise.all(
    ["CNAME", "A", "AAAA"].map((type) => cloudflare.getDnsRecords({ zoneId, name: { exact: host }, type }, { parent })),
  ).catch(explain(`the DNS records of ${host}`, "Zone / DNS / Read"));
  return lists.flatMap(({ results }) => results ?? []);
}
