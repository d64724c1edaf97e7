import { requestExpressions, responseExpression, type Selection } from "./expressions.ts";

/** A rule as Cloudflare's API takes it. */
export interface CacheRule {
  ref: string;
  description: string;
  enabled: true;
  action: "set_cache_settings" | "set_cache_control";
  expression: string;
  action_parameters: object;
}

/** `cache` and `bypass` look at the request, and `response` at Netlify's answer, before it is stored. */
export type Role = "cache" | "bypass" | "response";

export const CACHE_PHASE = "http_request_cache_settings";
export const RESPONSE_PHASE = "http_response_cache_settings";

/** Values outlive `destroy`, and cover the whole zone. */
export const ZONE_SETTINGS = { ssl: "strict", always_use_https: "on", min_tls_version: "1.2" };

export interface CacheOptions extends Selection {
  ttlSeconds: number;
}

/** The dashboard neither shows a rule's ref nor changes it. */
export const refOf = (role: Role, siteKey: string): string => `shoestring_${role}_${siteKey}`;

/** Whether it is a rule of this or another site. */
export const isSiteRule = ({ ref }: { ref?: string }): boolean =>
  /^shoestring_(cache|bypass|response)(_|$)/.test(ref ?? "");

/** By the id in state, or else by the ref: a rule may have been created without the answer arriving. */
export function findRule<Rule extends { id: string; ref?: string }>(
  rules: Rule[],
  ids: (string | undefined)[],
  ref: string,
): Rule | undefined {
  return rules.find(({ id }) => ids.includes(id)) ?? rules.find((rule) => rule.ref === ref);
}

/** The last rule that matches wins, so `bypass` has to come after `cache`. */
export function cacheRules(options: CacheOptions, siteKey: string, description: string): Record<Role, CacheRule> {
  const { ttlSeconds } = options;
  const [revalidate, neverStore] = [0, -1];
  const status_code_ttl = [
    { status_code_range: { from: 200, to: 299 }, value: ttlSeconds },
    { status_code_range: { from: 300, to: 303 }, value: revalidate },
    // A 304's lifetime replaces the page's, so a short one would send every later request to Netlify.
    { status_code: 304, value: ttlSeconds },
    { status_code_range: { from: 305, to: 399 }, value: revalidate },
    { status_code_range: { from: 400, to: 999 }, value: neverStore },
  ];
  const expressions = { ...requestExpressions(options), response: responseExpression(options) };
  const rule = (role: Role, action_parameters: object): CacheRule => ({
    ref: refOf(role, siteKey),
    description,
    enabled: true,
    action: role === "response" ? "set_cache_control" : "set_cache_settings",
    expression: expressions[role],
    action_parameters,
  });
  const normalize = { action: "normalize" };
  return {
    cache: rule("cache", {
      cache: true,
      // Netlify sends max-age=0 with everything.
      edge_ttl: { mode: "override_origin", default: ttlSeconds, status_code_ttl },
      // The zone's default of four hours would outlast a purge, which does not reach browsers.
      browser_ttl: { mode: "respect_origin" },
      // Without this, Vary is ignored. Browsers spell these two in many ways, which `normalize` folds together.
      vary: { default: { action: "passthrough" }, headers: { accept: normalize, "accept-encoding": normalize } },
    }),
    bypass: rule("bypass", { cache: false }),
    response: rule("response", { "no-store": { operation: "set", cloudflare_only: true } }),
  };
}
