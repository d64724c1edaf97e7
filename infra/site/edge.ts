// The Cloudflare side: settings, records and cache rules.

import * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
import { createOwnedRecord } from "../clouds/cloudflare/owned-record.ts";
import { command } from "../problems/commands.ts";
import { say } from "../problems/message.ts";
import type { Scope } from "../state/scope.ts";
import { cacheRules, ZONE_SETTINGS } from "./cache-rules.ts";
import { dnsSlot, ORIGINS, RULES, zoneSetting } from "./children.ts";
import { CloudflareRules } from "./cloudflare/resources.ts";
import { exposure } from "./response-plan.ts";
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
  { zone, hosts, siteKey, holding, connection, history, responseRule, rules: { knownIds, dropped, kept } }: ZonePlan,
  dependsOn: pulumi.Resource[],
): CloudflareRules {
  const wantsDrop = values.adoptCacheRules === "drop";
  if (dropped.length > 0)
    scope.warn([`adoptCacheRules is drop, so this deletes the cache rules ${nameRules(dropped)}.`]);
  if (wantsDrop && kept.length > 0) {
    scope.warn([
      say`adoptCacheRules drop deletes once, and only what its preview named, so these cache rules stay: ${nameRules(kept)}. Run: ${command.remove("adoptCacheRules")}`,
    ]);
  }
  const description = describeRules(`${pulumi.getProject()}/${pulumi.getStack()}`, scope.name);
  const { response, ...forRequests } = cacheRules(
    { ...values, hosts, ttlSeconds: ttlOf(values) },
    siteKey,
    description,
  );
  const rules = new CloudflareRules(
    RULES.nameIn(scope.name),
    {
      holding,
      zoneId: zone.id,
      connection,
      ...forRequests,
      response: responseRule.obstacle ? undefined : response,
      mayLackResponse: responseRule.mayLack || undefined,
      knownIds: { ...knownIds, response: responseRule.knownId },
      dropIds: wantsDrop ? dropped.map(({ id }) => id) : undefined,
    },
    scope.deletedFirst({ dependsOn }),
  );
  if (responseRule.mayLack && !values.purge) {
    scope.warn([
      "With purge off, private pages that were stored before the cache response rule stay until they expire. After this up, purge the zone in Cloudflare's dashboard.",
    ]);
  }
  const warnOf = (obstacle: string | undefined): void => scope.warn(obstacle ? [exposure(hosts, obstacle)] : []);
  if (responseRule.obstacle) warnOf(responseRule.obstacle);
  // Only a write shows this refusal, so a preview repeats the last one.
  else if (pulumi.runtime.isDryRun()) warnOf(history.rules?.refusal);
  else rules.refusal.apply(warnOf);
  return rules;
}
