// The Cloudflare side: settings, records and cache rules.
import * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
import { createOwnedRecord } from "../clouds/cloudflare/owned-record.ts";
import { cacheRules, ZONE_SETTINGS } from "./cache-rules.ts";
import { CloudflareRules } from "./cloudflare/resources.ts";
import { nameRules } from "./rule-plan.ts";
import { type SiteValues, ttlOf } from "./settings.ts";
import type { ZonePlan } from "./zone.ts";

type Options = pulumi.CustomResourceOptions;

export function createZoneSettings(name: string, { zone }: ZonePlan, opts: Options): cloudflare.ZoneSetting[] {
  return Object.entries(ZONE_SETTINGS).map(
    ([settingId, value]) =>
      new cloudflare.ZoneSetting(
        `${name}-${settingId.replaceAll("_", "-")}`,
        { zoneId: zone.id, settingId, value },
        opts,
      ),
  );
}

export function createRecords(
  name: string,
  { zone, records, target, connection }: ZonePlan,
  opts: Options,
): cloudflare.DnsRecord[] {
  // Stored before any record changes, since afterwards a record no longer shows where it came from.
  const origins = new pulumi.Stash(
    `${name}-record-origins`,
    { input: Object.fromEntries(records.map(({ host, origin }) => [host, origin])) },
    opts,
  );
  return records.map(({ host, origin, comment, tags, importId, warning }) => {
    if (warning) pulumi.log.warn(warning, opts.parent);
    return createOwnedRecord(
      `${name}-dns-${host}`,
      // A short name or any `settings` would differ from the API's answer on every run.
      { zoneId: zone.id, name: host, type: "CNAME", content: target, proxied: true, ttl: 1, comment, tags },
      { importId, adopted: origin.adopted, connection },
      pulumi.mergeOptions(opts, { dependsOn: origins }),
    );
  });
}

export function createRules(
  name: string,
  values: SiteValues,
  { zone, hosts, siteKey, connection, rules: { knownIds, dropped, kept } }: ZonePlan,
  parent: pulumi.Resource,
  dependsOn: pulumi.Resource[],
): CloudflareRules {
  const wantsDrop = values.adoptCacheRules === "drop";
  if (dropped.length > 0)
    pulumi.log.warn(`adoptCacheRules is drop, so this deletes the cache rules ${nameRules(dropped)}.`, parent);
  if (wantsDrop && kept.length > 0) {
    pulumi.log.warn(
      `adoptCacheRules drop deletes once, and only what its preview named, so these cache rules stay: ${nameRules(kept)}. Run: pulumi config rm adoptCacheRules`,
      parent,
    );
  }
  const description = `Pulumi stack ${pulumi.getProject()}/${pulumi.getStack()}, ${name}`;
  return new CloudflareRules(
    `${name}-own-rules`,
    {
      zoneId: zone.id,
      connection,
      ...cacheRules({ ...values, hosts, ttlSeconds: ttlOf(values) }, siteKey, description),
      knownIds,
      dropIds: wantsDrop ? dropped.map(({ id }) => id) : undefined,
    },
    { parent, dependsOn },
  );
}
