import type * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
import { parseArgs } from "../config/args.ts";
import { GuardedComponent } from "../state/guarded.ts";
import type { Scope } from "../state/scope.ts";
import type { Stored } from "../state/stored.ts";
import { installCertificate } from "./certificate.ts";
import { DOMAIN } from "./children.ts";
import { createRecords, createRules, createZoneSettings } from "./edge.ts";
import { hostsOf } from "./hosts.ts";
import { NetlifyDomain } from "./netlify/resources.ts";
import { destroyProbes } from "./preflight.ts";
import { createPurge, guardFunction, type Purge } from "./purge/index.ts";
import { purgeOnUp } from "./purge/on-up.ts";
import { readRuleset, releaseRuleset } from "./ruleset.ts";
import { purgerOf, type SiteValues, siteSettings, siteWarnings } from "./settings.ts";
import { planZone, type ZonePlan } from "./zone.ts";

export interface CachedSiteArgs {
  /** An apex, which brings its www along, or a subdomain. */
  domain: string;
  /** More hosts in the same zone that serve the site. This is not Pulumi's resource option. @default none */
  aliases?: string[];
  /** The my-site of my-site.netlify.app. */
  netlifySite: string;
  /** How long Cloudflare keeps a page. @default 30 days, or two hours with `purge` off */
  edgeTtlSeconds?: number;
  /** Starts of paths that are never cached. @default only Netlify's own and ACME */
  bypassPaths?: string[];
  /** Cookies, or parts of their names, whose requests are never cached. @default only Netlify's login */
  bypassCookies?: string[];
  /** Starts of paths where functions' answers are cached too, unless they are private or set a cookie. @default none */
  cachePaths?: string[];
  /** Sets strict TLS, HTTPS only and TLS 1.2 on the whole zone. @default true */
  zoneSettings?: boolean;
  /** `replace` installs it even over a custom certificate, or one that covers other domains. @default on */
  originCertificate?: "on" | "replace" | "off";
  /** Takes over the hosts' CNAME records. They stay at destroy. @default false */
  adoptDnsRecords?: boolean;
  /** `drop` deletes the zone's other cache rules: those that the preview names, once. @default keep */
  adoptCacheRules?: "keep" | "drop";
  /** Purges the cache on every deploy. @default true */
  purge?: boolean;
  /** A Worker in the zone's account, which needs no other cloud, or a function on Google Cloud. @default google */
  purgeFrom?: "cloudflare" | "google";
  /** A Cloudflare token with Cache Purge on the zone. Required for `purge`, unless it is minted. */
  purgeToken?: pulumi.Input<string>;
  /** @default false */
  mintPurgeToken?: boolean;
  /** Purges the whole zone. @default only the site's hosts */
  purgeEverything?: boolean;
  /** Only for Google. @default us-central1 */
  functionRegion?: string;
  /** Only for Google. Turn off where an organisation forbids grants to `allUsers`. @default true */
  grantPublicAccess?: boolean;
  /** Makes none of the trial calls that test the Cloudflare token's permissions. @default false */
  skipPermissionChecks?: boolean;
  /** The stack whose records, rules and Netlify domain this one takes over. @default none: another stack's are refused */
  takeOverFrom?: string;
  /** Only for Google. The source buckets of a lost state, to deploy a second function beside. @default none */
  deployBeside?: string[];
}

interface Parts {
  hosts: string[];
  records: cloudflare.DnsRecord[];
  ruleset: cloudflare.Ruleset;
  siteId: pulumi.Output<string>;
  purge?: Purge;
}

interface Findings {
  plan: ZonePlan;
  stored: Stored;
}

/** Cloudflare's DNS, TLS and cache in front of a Netlify site, purged on every deploy. */
export class CachedSite extends GuardedComponent<Findings> {
  readonly hosts: pulumi.Output<string[]>;
  readonly records: pulumi.Output<cloudflare.DnsRecord[]>;
  /** The zone's whole cache ruleset. It is only read: the site owns two of its rules. */
  readonly ruleset: pulumi.Output<cloudflare.Ruleset>;
  readonly netlifySiteId: pulumi.Output<string>;
  /** Undefined with `purge` off. */
  readonly webhookUrl: pulumi.Output<string | undefined>;
  /** What deliveries to `webhookUrl` are signed with. Secret, and undefined with `purge` off. */
  readonly webhookSecret: pulumi.Output<string | undefined>;

  constructor(name: string, args: CachedSiteArgs, opts?: pulumi.ComponentResourceOptions) {
    const values = parseArgs(siteSettings, args, `CachedSite ${name}`);
    super("shoestring:index:CachedSite", name, opts, {
      async guard(scope, stored) {
        if (purgerOf(values) === "google") await guardFunction(scope, values, stored);
        return { plan: await planZone(scope, values, stored), stored };
      },
    });
    const parts = this.findings.then((findings) => createSite(this.scope, values, findings));
    this.hosts = pulumi.output(parts.then(({ hosts }) => hosts));
    this.records = pulumi.output(parts.then(({ records }) => records));
    this.ruleset = pulumi.output(parts.then(({ ruleset }) => ruleset));
    this.netlifySiteId = pulumi.output(parts.then(({ siteId }) => siteId));
    this.webhookUrl = pulumi.output(parts.then(({ purge }) => purge?.url));
    this.webhookSecret = pulumi.secret(parts.then(({ purge }) => purge?.secret));
  }
}

// Which resources exist depends on the zone. Its look-ups are awaited, so previews show every resource.
async function createSite(scope: Scope, values: SiteValues, { plan, stored }: Findings): Promise<Parts> {
  const { name, parent } = scope;
  const { zone, hosts, rulesetId, isZoneYoung, history, worker, holding, connection, report } = plan;
  if (report) pulumi.log.info(report.found, parent);
  scope.warn([
    ...siteWarnings(values, zone.name),
    ...(worker?.warning ? [worker.warning] : []),
    ...(report?.warnings ?? []),
  ]);

  // First, so that no destroy after a failed up can take the whole ruleset.
  const released = history.wholeRulesetId && (await releaseRuleset(name, zone.id, history.wholeRulesetId, parent));

  // Adopted records stay at destroy, so Netlify has to go on answering for them.
  const retainOnDelete = plan.records.some(({ origin }) => origin.adopted);
  const inherited = plan.records.flatMap(({ host, standing }) =>
    standing === "taking over" ? hostsOf(host, zone.name) : [],
  );
  const before = history.domain;
  const deployed = before && {
    siteId: before.siteId,
    teamId: before.teamId,
    removable: retainOnDelete ? [] : before.added,
  };
  const domain = new NetlifyDomain(
    DOMAIN.nameIn(name),
    {
      site: values.netlifySite,
      domain: values.domain,
      hosts,
      zoneName: zone.name,
      dropped: before?.added.filter((host) => !hosts.includes(host) && !history.origins[host]?.adopted),
      holding,
      connection,
      inherited: inherited.length > 0 ? inherited : undefined,
      deployed,
      originCertificate: values.originCertificate,
      hasCertificate: history.hasCertificate,
      isZoneYoung,
      purge: values.purge,
    },
    scope.replaceable({ retainOnDelete }),
  );
  const { siteId, teamId } = domain;

  const purge = values.purge ? await createPurge(scope, values, plan, domain, stored) : undefined;

  const createDns = (dependsOn: pulumi.Input<pulumi.Resource[]>): cloudflare.DnsRecord[] => {
    // A Worker takes seconds, so DNS can wait to see that the account accepts it.
    const opts = pulumi.mergeOptions({ dependsOn }, { dependsOn: worker && purge?.ready });
    const settings = values.zoneSettings ? createZoneSettings(scope, plan, opts) : [];
    return createRecords(scope, plan, pulumi.mergeOptions(opts, { dependsOn: settings }));
  };
  const { records, installed } = installCertificate(scope, values, plan, domain, createDns);

  // Nothing is cached for a month until it can also be purged.
  const rules = createRules(scope, values, plan, [domain, ...(purge?.hooks ?? [])]);
  const ruleset =
    released || readRuleset(name, zone.id, rulesetId ?? rules.rulesetId, scope.replaceable({ dependsOn: rules }));
  if (purge) {
    const cached = [rules.revision, siteId, values.domain];
    purgeOnUp(scope, plan, purge, { cached, records, installed, isMinted: values.mintPurgeToken });
  }
  const has = { worker: Boolean(worker), token: values.purge && values.mintPurgeToken };
  scope.destroyAlsoNeeds({
    connection,
    netlify: { siteId, teamId },
    cloudflare: destroyProbes(zone, rules.rulesetId, has),
  });
  scope.finish();
  return { hosts, records, ruleset, siteId, purge };
}
