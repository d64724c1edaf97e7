import { z } from "zod";
import { googleRegion, regionRepairs } from "../clouds/google-regions.ts";
import { deployBeside, skipPermissionChecks, takeOverFrom } from "../config/consents.ts";
import { defineSettings, type SettingFault, setting, type ValuesOf } from "../config/settings.ts";
import { domainName, duration, flag, input, list, matching, oneOf } from "../config/values.ts";
import { MAX_EXPRESSION_LENGTH, requestExpressions, responseExpression } from "./expressions.ts";

const netlifySite = matching(
  /^[a-z0-9][a-z0-9-]{0,62}$/,
  "a site's name: the my-site of my-site.netlify.app",
  (typed) =>
    typed
      .toLowerCase()
      .replace(/^https?:\/\/(app\.netlify\.com\/(sites|projects)\/)?/, "")
      .replace(/(\.netlify\.app)?(\/.*)?$/, ""),
);

const FREE_PLAN_MIN_TTL = 2 * 3600;
const MONTH = 30 * 24 * 3600;
/** A purge names at most 100 hosts, and after a change it names the old ones and the new. */
const MAX_ALIASES = 40;

// Cloudflare sees the path as it is sent, so what a browser would encode is encoded here.
const pathPrefix = matching(/^\/[^*?#]*$/, "the start of a path, such as /api/", (typed) =>
  typed
    .replace(/\*$/, "")
    .replace(/^(?=[\w.])(?!https?:)/, "/")
    .replace(/[^!-~]+/g, encodeURIComponent),
);

export const cloudflareToken: z.ZodType<string> = z
  .string("is not text")
  .trim()
  .regex(/^[\w-]{40,}$/, "is not a Cloudflare API token, which has 40 or more letters, digits, dashes and underscores");

export type Purger = "cloudflare" | "google";

export const purger: z.ZodType<Purger> = oneOf("cloudflare", "google");

export const siteSettings = defineSettings(
  {
    domain: setting(domainName, "example.com"),
    aliases: setting(list(domainName, { mayBeEmpty: true }).default([]), "blog.example.com"),
    netlifySite: setting(netlifySite, "my-site"),
    edgeTtlSeconds: setting(duration("seconds", 1, 31_536_000).optional(), "86400"),
    bypassPaths: setting(list(pathPrefix, { mayBeEmpty: true }).default([]), "/api/,/admin/"),
    bypassCookies: setting(
      list(matching(/^[!-:<>-~]+$/, "a cookie's name"), { mayBeEmpty: true }).default([]),
      "session",
    ),
    cachePaths: setting(list(pathPrefix, { mayBeEmpty: true }).default([]), "/blog/"),
    zoneSettings: setting(flag.default(true), "true"),
    originCertificate: setting(oneOf("on", "replace", "off").default("on"), "on"),
    adoptDnsRecords: setting(flag.default(false), "false"),
    adoptCacheRules: setting(oneOf("keep", "drop").optional(), "keep"),
    purge: setting(flag.default(true), "true"),
    purgeFrom: setting(purger.optional(), "cloudflare"),
    purgeToken: setting(input(cloudflareToken).optional(), "", { secret: true }),
    mintPurgeToken: setting(flag.default(false), "false"),
    purgeEverything: setting(flag.default(false), "false"),
    functionRegion: setting(googleRegion().default("us-central1"), "us-central1", { repairs: regionRepairs }),
    grantPublicAccess: setting(flag.default(true), "true"),
    skipPermissionChecks,
    takeOverFrom,
    deployBeside,
  },
  (
    { domain = "", aliases = [], purge, mintPurgeToken, bypassPaths = [], bypassCookies = [], cachePaths = [] },
    has,
  ) => {
    const problems: SettingFault[] = [];
    if (purge && mintPurgeToken === false && !has("purgeToken")) {
      const message =
        "is required: a Cloudflare token with Zone / Cache Purge. Or set mintPurgeToken to true, or purge to false.";
      problems.push({ key: "purgeToken", message });
    }
    if (mintPurgeToken && has("purgeToken")) {
      problems.push({ key: "purgeToken", message: "would be ignored, because mintPurgeToken is on.", remove: true });
    }
    if (aliases.length > MAX_ALIASES)
      problems.push({ key: "aliases", message: `has more than ${MAX_ALIASES} names. Use fewer.`, byHand: true });
    const selection = { hosts: [domain, `www.${domain}`, ...aliases], bypassPaths, bypassCookies, cachePaths };
    const refuseLong = (key: string, others: string, expressions: string[]): void => {
      const length = Math.max(...expressions.map((expression) => expression.length));
      const message = `makes, with ${others}, a rule of ${length} characters, and Cloudflare takes ${MAX_EXPRESSION_LENGTH}. Use fewer, shorter prefixes.`;
      if (length > MAX_EXPRESSION_LENGTH) problems.push({ key, message, byHand: true });
    };
    refuseLong("bypassPaths", "bypassCookies and the hosts", Object.values(requestExpressions(selection)));
    refuseLong("cachePaths", "the hosts", [responseExpression(selection)]);
    return problems;
  },
);

export type SiteValues = ValuesOf<typeof siteSettings>;

/** Where the code that purges runs, if anywhere. A program that does not say stays on Google. */
export function purgerOf({ purge, purgeFrom = "google" }: SiteValues): Purger | undefined {
  return purge ? purgeFrom : undefined;
}

export function ttlOf({ edgeTtlSeconds, purge }: SiteValues): number {
  return edgeTtlSeconds ?? (purge ? MONTH : FREE_PLAN_MIN_TTL);
}

export function siteWarnings(values: SiteValues, zoneName: string): string[] {
  const ttl = ttlOf(values);
  const tooDeep = [values.domain, ...values.aliases].filter(
    (host) => host.split(".").length > zoneName.split(".").length + 1,
  );
  const warnings: [boolean, string][] = [
    [
      values.zoneSettings,
      `Strict TLS, HTTPS only and TLS 1.2 apply to every proxied host of ${zoneName}, and stay after destroy. Set zoneSettings to false to leave them alone.`,
    ],
    [
      ttl < FREE_PLAN_MIN_TTL,
      `edgeTtlSeconds is below ${FREE_PLAN_MIN_TTL}, the least that Cloudflare's free plan takes.`,
    ],
    [!values.purge && ttl > FREE_PLAN_MIN_TTL, `With purge off, a deploy can take ${ttl} seconds to show.`],
    [
      values.originCertificate === "off",
      "Netlify may fail to renew its own certificate behind Cloudflare, which then answers 526.",
    ],
    [
      tooDeep.length > 0,
      `Cloudflare's free certificate covers one level below ${zoneName}, so ${tooDeep.join(" and ")} needs a paid one.`,
    ],
    [
      purgerOf(values) === "cloudflare" && !values.grantPublicAccess,
      "grantPublicAccess is only for Google. Anyone can call the Worker, and it refuses what Netlify has not signed.",
    ],
    [
      purgerOf(values) === "google" && !values.grantPublicAccess,
      `Netlify cannot call the function until you run this, with the last part of webhookUrl as NAME: gcloud run services update NAME --region ${values.functionRegion} --no-invoker-iam-check`,
    ],
  ];
  return warnings.filter(([applies]) => applies).map(([, warning]) => warning);
}
