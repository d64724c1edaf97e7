// Reads what a site needs of its zone.
import * as cloudflare from "@pulumi/cloudflare";
import type * as pulumi from "@pulumi/pulumi";
import { explain } from "../clouds/cloudflare/lookups.ts";
import { CACHE_PHASE } from "./cache-rules.ts";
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
