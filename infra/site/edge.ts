// The Cloudflare side: settings, records and cache rules.
import * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
import { createOwnedRecord } from "../clouds/cloudflare/owned-record.ts";
import type { Scope } from "../state/scope.ts";
import { cacheRules, ZONE_SETTINGS } from "./cache-rules.ts";
import { dnsSlot, ORIGINS, RULES, zoneSetting } from "./children.ts";
import { CloudflareRules } from "./cloudflare/resources.ts";
import { describeRules, nameRules } from "./rule-plan.ts";
import { type SiteValues, ttlOf } from "./settings.ts";
import type { ZonePlan } from "./zone.ts";

type Options = pulumi.CustomResourceOptions;

export function createZoneSettings(scope: Scope, { zone }: ZonePlan, after: Options): cloudflare.ZoneSetting[] {
  return Object.entries(ZONE_SETTINGS).map(
    ([settingId, value]) =>
      new cloudflare.ZoneSetting(
        zoneSetting(settingId).nameIn(scope.name),
        { zoneId: zone.id, settingId, value },
        scope.replaceable(after),
      ),
  );
}

export function createRecords(
  scope: Scope,
  { zone, records, target, connection }: ZonePlan,
  after: Options,
): cloudflare.DnsRecord[] {
  // Stored before any record changes, since afterwards a record no longer shows where it came from.
  const origins = new pulumi.Stash(
    ORIGINS.nameIn(scope.name),
    { input: Object.fromEntries(records.map(({ host, origin }) => [host, origin])) },
    scope.replaceable(after),
  );
  scope.warn(records.flatMap(({ warning }) => warning ?? []));
  return records.map(({ host, origin, claim }) =>
    createOwnedRecord(
      scope,
      dnsSlot(host),
      // A short name or any `settings` would differ from the API's answer on every run.
      { zoneId: zone.id, name: host, type: "CNAME", content: target, proxied: true, ttl: 1 },
      { ...claim, adopted: origin.adopted, connection },
      pulumi.mergeOptions(after, { dependsOn: origins }),
    ),
  );
}

export function createRules(
  scope: Scope,
  values: SiteValues,
  { zone, hosts, siteKey, holding, connection, rules: { knownIds, dropped, kept } }: ZonePlan,
  dependsOn: pulumi.Resource[],
): CloudflareRules {
  const wantsDrop = values.adoptCacheRules === "drop";
  if (dropped.length > 0)
    scope.warn([`adoptCacheRules is drop, so this deletes the cache rules ${nameRules(dropped)}.`]);
  if (wantsDrop && kept.length > 0) {
    scope.warn([
      `adoptCacheRules drop deletes once, and only what its preview named, so these cache rules stay: ${nameRules(kept)}. Run: pulumi config rm adoptCacheRules`,
    ]);
  }
  const description = describeRules(`${pulumi.getProject()}/${pulumi.getStack()}`, scope.name);
  return new CloudflareRules(
    RULES.nameIn(scope.name),
    {
      holding,
      zoneId: zone.id,
      connection,
      ...cacheRules({ ...values, hosts, ttlSeconds: ttlOf(values) }, siteKey, description),
      knownIds,
      dropIds: wantsDrop ? dropped.map(({ id }) => id) : undefined,
    },
    scope.deletedFirst({ dependsOn }),
  );
}
