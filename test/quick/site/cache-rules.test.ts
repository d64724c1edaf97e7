import fc from "fast-check";
import { expect, test } from "vitest";
import { cacheRules } from "../../../infra/site/cache-rules.ts";
import { MAX_EXPRESSION_LENGTH } from "../../../infra/site/expressions.ts";
import { fateOf } from "../../support/cache-model/edge.ts";
import { matches } from "../../support/cache-model/expression.ts";
import { planOf } from "../../support/config.ts";

const MONTH = 2_592_000;
const STATIC = { "Cache-Control": "public,max-age=0,must-revalidate", "Cache-Status": '"Netlify Edge"; hit' };

const fate = ({ cache, bypass, response }, { host = "example.com", path = "/", ...headers }, status = 200, more = {}) =>
  fateOf([[cache, bypass], [response]], { host, path, headers }, { status, headers: { ...STATIC, ...more } });

const rulesFor = async (config) => (await planOf("site", config)).named("site-own-rules").inputs;

const rules = await rulesFor({
  aliases: "blog.example.com",
  bypassPaths: "api/*,/café",
  bypassCookies: "session",
  cachePaths: "/news/*,/api/public",
});

test.each([
  [{}, 200, MONTH],
  [{ host: "www.example.com", path: "/app.js" }, 206, MONTH],
  [{ host: "blog.example.com" }, 200, MONTH],
  [{ cookie: "theme=dark", path: "/docs/api/" }, 200, MONTH],
  [{ path: "/apiary" }, 200, MONTH],
  [{}, 304, MONTH],
  [{}, 301, 0],
  [{}, 308, 0],
  [{}, 404, -1],
  [{}, 526, -1],
  [{ path: "/.netlify/functions/x" }, 200, "bypass"],
  [{ path: "/.well-known/acme-challenge/x" }, 200, "bypass"],
  [{ path: "/api/me" }, 200, "bypass"],
  [{ path: "/api" }, 200, "bypass"],
  [{ path: "/api/public" }, 200, "bypass"],
  [{ host: "blog.example.com", path: "/api/me" }, 200, "bypass"],
  [{ path: "/caf%C3%A9/menu" }, 200, "bypass"],
  [{ authorization: "Basic eA==" }, 200, "bypass"],
  ...["a=1; nf_jwt", "session", "__prerender_bypass", "__next_preview_data", "__vdpl"].map((name) => [
    { cookie: `${name}=x`, path: "/news/" },
    200,
    "bypass",
  ]),
  [{ "X-Netlify-Deploy-ID": "1" }, 200, "bypass"],
  [{ "x-deployment-id": "1" }, 200, "bypass"],
  [{ host: "shop.example.com" }, 200, "untouched"],
  [{ host: "shop.example.com", path: "/api/" }, 200, "untouched"],
])("%j answered with %i gets %s", (request, status, expected) => {
  expect(fate(rules, request, status)).toBe(expected);
});

test.each([
  [{ "Cache-Control": "public, max-age=31536000, immutable" }, MONTH, MONTH],
  [{ Link: "</private/no-store.css>; rel=preload" }, MONTH, MONTH],
  [{ "Cache-Control": "no-cache" }, "no-store", MONTH],
  [{ "Netlify-Vary": "query" }, "no-store", MONTH],
  [{ "Cache-Status": ['"Netlify Durable"; hit', '"Netlify Edge"; fwd=miss'] }, "no-store", MONTH],
  [{ "Cache-Status": '"Next.js"; hit' }, "no-store", MONTH],
  [{ "Cache-Control": "Private, max-age=60" }, "no-store", "no-store"],
  [{ "Cache-Control": ["max-age=0", "no-store"] }, "no-store", "no-store"],
  [{ "CDN-Cache-Control": "no-store" }, "no-store", "no-store"],
  [{ "Set-Cookie": "user=ann" }, "no-store", "no-store"],
])("an answer with %j gets %s, and under cachePaths %s", async (headers, elsewhere, optedIn) => {
  const fates = ["/", "/newsletter", "/news", "/news/today"].map((path) => fate(rules, { path }, 200, headers));
  expect(fates).toEqual([elsewhere, elsewhere, optedIn, optedIn]);
});

test("the response rule leaves other hosts, and what browsers get, alone", () => {
  const response = { headers: { "set-cookie": "a" } };
  const on = (host) => matches(rules.response.expression, { host, path: "/" }, response);
  expect([on("blog.example.com"), on("shop.example.com")]).toEqual([true, false]);
  expect(rules.response.action_parameters).toEqual({ "no-store": { operation: "set", cloudflare_only: true } });
  expect(rules.cache.action_parameters.browser_ttl).toEqual({ mode: "respect_origin" });
});

test("every header that the origin's Vary names keeps its answers apart, and no bypassed request is rewritten", () => {
  expect(rules.cache.action_parameters.vary).toEqual({
    default: { action: "passthrough" },
    headers: { accept: { action: "normalize" }, "accept-encoding": { action: "normalize" } },
  });
  expect(matches(rules.cache.expression, { host: "example.com", path: "/api/me" })).toBe(false);
});

test("the longest list of paths that the releases took still fits, and nothing in it is cached", async () => {
  const paths = Array.from({ length: 75 }, (_, number) => `/path-${number + 10}/`);
  const long = await rulesFor({ bypassPaths: paths.join() });
  expect(long.bypass.expression.length).toBeGreaterThan(MAX_EXPRESSION_LENGTH - 60);
  const requests = [{ path: "/path-84/x" }, { path: "/path-84" }, { cookie: "__vdpl=1" }, {}];
  expect(requests.map((request) => fate(long, request))).toEqual(["bypass", "untouched", "untouched", MONTH]);
  await expect(rulesFor({ bypassPaths: [...paths, "/more/", "/still-more/"].join() })).rejects.toThrow(/takes 4096/);
  await expect(rulesFor({ cachePaths: paths.join() })).rejects.toThrow(/cachePaths.*takes 4096/);
});

test("user text stays text", () => {
  const text = fc.string({ unit: fc.constantFrom('"', "\\", ") or (", "true", "x"), minLength: 1 });
  const property = fc.property(text, (odd) => {
    const lists = { bypassPaths: [`/${odd}/`], bypassCookies: [odd], cachePaths: [`/in${odd}`] };
    const ours = cacheRules({ hosts: ["example.com"], ttlSeconds: 9000, ...lists }, "key", "");
    const requests = [{}, { path: `/${odd}` }, { cookie: odd }, { path: `/in${odd}` }];
    expect(requests.map((request) => fate(ours, request, 200, { "netlify-vary": "query" }))).toEqual([
      "no-store",
      "bypass",
      "bypass",
      9000,
    ]);
  });
  fc.assert(property, { seed: 3 });
});

test("the model refuses what it cannot read", () => {
  for (const expression of ['http.host matches "a"', 'http.host eq "a" ?', "http.host", rules.response.expression])
    expect(() => matches(expression, { host: "a", path: "/" })).toThrow("cannot read");
});
