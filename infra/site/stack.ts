import { defineStack } from "../config/stack.ts";
import { flag } from "../config/values.ts";
import { ALWAYS_BYPASSED_PATHS } from "./expressions.ts";
import { purger, purgerOf, siteSettings } from "./settings.ts";

const PURGE_COSTS = {
  cloudflare: "the Worker and its queue, within Cloudflare's free plan",
  google: "the function, its image and two secrets, within Google's free allowances",
};

const usesGoogle = ({ purge, purgeFrom }: Record<string, unknown>): boolean =>
  flag.safeParse(purge).data !== false && purger.safeParse(purgeFrom).data === "google";

export const stack = defineStack({
  settings: siteSettings,
  defaults: (has) => ({ purgeFrom: has("gcp:project") ? "google" : "cloudflare" }),
  providerKeys: (given) => (usesGoogle(given) ? ["gcp:project"] : []),
  packages: (given) => [
    ...["@pulumi/cloudflare", "@pulumi/tls"],
    ...(usesGoogle(given) ? ["@pulumi/gcp", "@pulumiverse/time"] : []),
  ],
  plan(values) {
    const purgeFrom = purgerOf(values);
    return {
      cost: [
        { what: "Cloudflare's free plan", usdPerMonth: 0 },
        ...(purgeFrom ? [{ what: PURGE_COSTS[purgeFrom], usdPerMonth: 0 }] : []),
      ],
      async deploy() {
        const { CachedSite } = await import("./index.ts");
        const { hosts, netlifySiteId, webhookUrl, webhookSecret } = new CachedSite("site", values);
        const bypassPaths = [...ALWAYS_BYPASSED_PATHS, ...values.bypassPaths];
        return {
          url: `https://${values.domain}/`,
          hosts,
          bypassPaths,
          ...(values.cachePaths.length > 0 && { cachePaths: values.cachePaths }),
          netlifySiteId,
          ...(purgeFrom && { purgeFrom, webhookUrl, webhookSecret }),
        };
      },
    };
  },
});
