// Recognises a CDN from its answer, and knows which of its settings matter.
import type { Answer } from "../../stacks/cors/ask.ts";

export interface Cdn {
  name: string;
  /** It answered from its cache. */
  isHit: boolean;
  /** How to make it keep one answer for each origin. */
  cacheFix: string;
  /** How to make it pass preflights on. */
  preflightFix: string;
}

const PREFLIGHT_HEADERS = "Origin, Access-Control-Request-Method and Access-Control-Request-Headers";

export const ANY_CDN: Cdn = {
  name: "A CDN or proxy",
  isHit: false,
  cacheFix: "Have it forward the Origin header and add that header to its cache key. Then purge its cache.",
  preflightFix: `Have it allow OPTIONS, and forward ${PREFLIGHT_HEADERS}.`,
};

const CLOUDFRONT = {
  name: "CloudFront",
  cacheFix:
    "In the distribution's behavior, use the origin request policy CORS-S3Origin and a cache policy that has the Origin header in its key. Then create an invalidation.",
  preflightFix:
    "In the distribution's behavior, add OPTIONS to the allowed HTTP methods, and use the origin request policy CORS-S3Origin.",
};

const CLOUDFLARE = {
  name: "Cloudflare",
  cacheFix:
    "Purge the URL's host name under Caching > Configuration. If a cache rule sets a custom cache key, keep the Origin header in it.",
};

export function cdnOf({ headers }: Answer): Cdn | undefined {
  const status = ["x-cache", "cf-cache-status", "cache-status", "x-cache-status", "cdn-cache"].flatMap(
    (name) => headers[name] ?? [],
  );
  const isHit = Number(headers.age) > 0 || status.some((value) => /hit|stale|updating|revalidated/i.test(value));
  if ("x-amz-cf-id" in headers || /cloudfront/i.test(`${headers.via} ${status}`)) return { ...CLOUDFRONT, isHit };
  if ("cf-cache-status" in headers) return { ...ANY_CDN, ...CLOUDFLARE, isHit };
  return status.length > 0 || "via" in headers || "age" in headers ? { ...ANY_CDN, isHit } : undefined;
}
