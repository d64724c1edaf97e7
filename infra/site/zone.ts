// Looks at the zone, at Netlify and at state before anything is created, and reports all that is in the way at once.

import type { Connection } from "../clouds/cloudflare/api.ts";
import { connectionsOf } from "../clouds/cloudflare/connection.ts";
import { ADDRESS_TYPES, findRecords, findZone, type Zone } from "../clouds/cloudflare/lookups.ts";
import { type Holding, keyOf } from "../clouds/cloudflare/mark.ts";
import { withOwnRecord } from "../clouds/cloudflare/owned-record.ts";
import { tokenFor } from "../clouds/cloudflare/record-plan.ts";
import { ownerOf } from "../clouds/cloudflare/stored-record.ts";
import { command } from "../problems/commands.ts";
import { say } from "../problems/message.ts";
import { problem } from "../problems/problem.ts";
import { Refusal, refuseAll } from "../problems/refusal.ts";
import type { Scope } from "../state/scope.ts";
import type { Stored } from "../state/stored.ts";
import { componentKey } from "../support/component-key.ts";
import { isWithin } from "../support/dns.ts";
import { CACHE_PHASE } from "./cache-rules.ts";
import { type SiteLookUps, siteLookUps } from "./direct-lookups.ts";
import { type History, historyOf } from "./history.ts";
import { hostsOf } from "./hosts.ts";
import { findRuleset, findSslMode } from "./lookups.ts";
import type { DeployReport } from "./netlify/deploy.ts";
import { TOO_SOON } from "./netlify/domain.ts";
import { checkPermissions, checkRuleLimit, type Writes } from "./preflight.ts";
import { planWorker, type WorkerPlan } from "./purge/worker-plan.ts";
import { type HostPlan, planHost } from "./record-plan.ts";
import { planResponseRule, type ResponsePlan } from "./response-plan.ts";
import { otherSiteAt, planRules, type RulePlan } from "./rule-plan.ts";
import { purgerOf, type SiteValues } from "./settings.ts";

/** How long resolvers may remember a domain's old name servers. */
const TWO_DAYS_MS = 48 * 3600 * 1000;

export interface ZonePlan {
  zone: Zone;
  /** Those of `domain` come first, and then the aliases. */
  hosts: string[];
  /** What the records point at. */
  target: string;
  /** Tells this site from every other, for what is in the zone and not in state. */
  siteKey: string;
  holding: Holding;
  /** Only with a provider that was passed to the component. */
  connection?: Connection;
  lookUps: SiteLookUps;
  history: History;
  records: HostPlan[];
  rulesetId?: string;
  rules: RulePlan;
  responseRule: ResponsePlan;
  report?: DeployReport;
  /** Only if a Worker purges. */
  worker?: WorkerPlan;
  /** Some visitors may not use Cloudflare's name servers yet. */
  isZoneYoung: boolean;
}

export async function planZone(scope: Scope, values: SiteValues, stored: Stored): Promise<ZonePlan> {
  const { name, parent } = scope;
  const history = historyOf(stored);
  refuseBeforeUpgrade(name, history);
  const zone = await findZone(values.domain, parent);
  const mainHosts = hostsOf(values.domain, zone.name);
  refuseNewHosts(mainHosts, history);
  refuseForeignAliases(values, zone);
  const aliases = [...new Set(values.aliases)].filter((alias) => !mainHosts.includes(alias)).toSorted();
  const hosts = [...mainHosts, ...aliases];
  const target = `${values.netlifySite}.netlify.app`;
  const siteKey = keyOf(stored.notes.token ?? componentKey(name, mainHosts));
  const { connection, direct } = await connectionsOf(parent);
  const lookUps = scope.lookUps(siteLookUps(direct));
  const awaitsCertificate = values.originCertificate !== "off" && !history.hasCertificate;
  const isZoneYoung = Date.now() - Date.parse(zone.activatedOn) < TWO_DAYS_MS;
  const [found, ruleset, sslMode, worker, survey] = await Promise.all([
    Promise.all(
      hosts.map(async (host) => {
        const atHost = await findRecords(zone.id, host, ADDRESS_TYPES, parent);
        const place = { zoneId: zone.id, host, ownId: history.record(host)?.id };
        return withOwnRecord(atHost, place, direct);
      }),
    ),
    findRuleset(zone.id, parent),
    values.zoneSettings ? "strict" : findSslMode(zone.id, parent),
    purgerOf(values) === "cloudflare"
      ? planWorker(values, { accountId: zone.account.id, siteKey, history, lookUps })
      : undefined,
    lookUps.netlify(values, { hosts, history, isZoneYoung }),
  ]);
  const owner = ownerOf(stored, tokenFor(siteKey, values.takeOverFrom, found.flat()), values.takeOverFrom);
  scope.notes.token = owner.token;
  scope.skipsPermissionChecks = values.skipPermissionChecks;
  const mayAdopt = values.adoptDnsRecords;
  const context = { hosts, aliases, target, siteKey, history, owner, awaitsCertificate, mayAdopt };
  const records = hosts.map((host, index) =>
    planHost(host, found[index] ?? [], { ...context, servedBy: otherSiteAt(host, ruleset?.rules ?? [], context) }),
  );
  const rules = planRules(ruleset?.rules ?? [], context, (foreign) =>
    values.adoptCacheRules === "drop" ? lookUps.asPreviewed(foreign, siteKey) : [],
  );
  const unproxied = hosts.filter((host, index) => !history.record(host) && found[index]?.some((one) => !one.proxied));
  const [responseRule, uncertified] = await Promise.all([
    planResponseRule(zone, context, lookUps),
    lookUps.uncertified(zone.id, unproxied),
  ]);
  const plan = {
    connection,
    lookUps,
    zone,
    hosts,
    target,
    siteKey,
    holding: { zoneId: zone.id, hosts: mainHosts, token: owner.token },
    history,
    records,
    rulesetId: ruleset?.id,
    rules,
    responseRule,
    report: survey.report,
    worker,
    isZoneYoung,
  };

  const overLimit = await checkRuleLimit(zone, CACHE_PHASE, rules, lookUps);
  const problems = [
    // Browsers would reach Netlify directly, and they do not trust an Origin CA certificate.
    (zone.paused || zone.status !== "active") &&
      problem(
        "zone-inactive",
        `The zone is ${zone.paused ? "paused" : zone.status}. Move the name servers to Cloudflare, and run this again once it is active.`,
      ),
    isZoneYoung && awaitsCertificate && records.some(({ origin }) => origin.wasDirect) && TOO_SOON,
    ["off", "flexible"].includes(sslMode) &&
      problem(
        "ssl-mode-loops",
        say`The zone's SSL mode is ${sslMode}, which loops against Netlify's redirect to HTTPS. Make it Full (strict), or run: ${command.set("zoneSettings", "true")}`,
      ),
    ...records.map((record) => record.problem),
    uncertified.length > 0 &&
      problem(
        "edge-certificate-pending",
        `Cloudflare has not yet issued its certificate for ${uncertified.join(" and ")}, so proxying would break HTTPS. Run this again once SSL/TLS, Edge Certificates in its dashboard shows it as active, which can take a day.`,
      ),
    // It could not be released, since that takes a read.
    history.wholeRulesetId &&
      history.wholeRulesetId !== ruleset?.id &&
      problem(
        "ruleset-deleted",
        say`The stack's cache ruleset was deleted outside Pulumi. Run ${command.refresh} and then this again.`,
      ),
    ...(worker?.problems ?? []),
    ...survey.problems,
    overLimit && problem("too-many-rules", overLimit),
    !responseRule.mayLack && responseRule.obstacle && problem("no-response-rule", responseRule.obstacle),
    ...(values.skipPermissionChecks
      ? []
      : await checkPermissions(zone, writesOf(values, plan, awaitsCertificate), lookUps)),
  ];
  refuseAll(
    `Nothing was changed in ${zone.name}:`,
    problems.flatMap((found) => found || []),
  );
  return plan;
}

/** If this site takes the place of an old one, the engine would delete the old one's ruleset with every rule in it. */
function refuseBeforeUpgrade(name: string, { domain, format1Sites }: History): void {
  if (domain || format1Sites.length === 0) return;
  throw new Refusal(
    "upgrade-first",
    say`Nothing was changed: the site ${name} is new, and ${format1Sites.join(" and ")} has not been upgraded yet. Run ${command.up} once with the sites as they were, and then add or replace one.`,
  );
}

/** A Netlify site has one certificate, so the old hosts would be left on one that does not name them. */
function refuseNewHosts(hosts: string[], { domain }: History): void {
  if (!domain || hosts.includes(domain.domain)) return;
  throw new Refusal(
    "cannot-move",
    say`Nothing was changed: this stack serves ${domain.hosts.join(" and ")}, and cannot move to ${hosts.join(" and ")} in place. Run: ${command.set("domain", domain.domain)}\n  To move, then run ${command.up} and only after that ${command.destroy}\n  Deal with what stays (see "Leaving" in docs/stacks/site.md), and set the new domain. For another Netlify site, use a second stack.`,
  );
}

function refuseForeignAliases({ aliases, domain }: SiteValues, zone: Zone): void {
  const foreign = aliases.filter((alias) => !isWithin(alias, zone.name));
  if (foreign.length === 0) return;
  throw new Refusal(
    "alias-outside-zone",
    say`Nothing was changed: aliases has ${foreign.join(" and ")}, outside the zone ${zone.name} that ${domain} is in. Take it out of aliases. For Netlify to serve it directly, also run: ${command.set("originCertificate", "off")}`,
  );
}

function writesOf(
  values: SiteValues,
  { records, history, target, worker }: ZonePlan,
  awaitsCertificate: boolean,
): Writes {
  return {
    records: records.some(({ host, claim }) => {
      const stored = history.record(host);
      return !stored?.proxied || stored.content !== target || (stored.comment ?? "") !== (claim?.comment ?? "");
    }),
    settings: values.zoneSettings && !history.hasSettings,
    certificate: awaitsCertificate,
    token: values.purge && values.mintPurgeToken && !history.hasToken,
    newWorker: worker?.isMissing ? worker.scriptName : undefined,
  };
}
