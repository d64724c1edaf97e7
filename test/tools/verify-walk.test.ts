// verify's walk of a site, against a stand-in whose pages each test sets.
import { once } from "node:events";
import { createServer } from "node:https";
import { expect, onTestFinished, test, vi } from "vitest";
import { StandInNetlify } from "../../scripts/rehearsal/stand-ins/netlify.ts";
import { linksIn } from "../../scripts/stacks/site/links.ts";
import { checks } from "../../scripts/stacks/site/verify.ts";
import { MAX_URLS } from "../../scripts/stacks/site/walk.ts";
import { formatResult, runChecks } from "../../scripts/support/checks.ts";
import { serve } from "../../scripts/support/loopback.ts";
import { selfSigned } from "../support/self-signed.ts";

const pem = selfSigned("site.test");
const page = (body, more) => ({ "content-type": "text/html", "cf-cache-status": "HIT", body, ...more });
const script = (more) => page("x".repeat(900), { "content-type": "text/javascript", ...more });
const UNSTORED = { "cf-cache-status": "BYPASS", "netlify-vary": "query" };
const HOME = '<script src="/js/app.js"></script><a href="/news#top">news</a>';

async function verify(pages, { outputs, otherwise = () => ({ status: 404 }), token = "" } = {}) {
  const [asked, resolved] = [[], new Set()];
  const edge = createServer({ key: pem, cert: pem }, ({ method, url }, response) => {
    asked.push(`${method} ${url}`);
    const all = { "/": page(HOME), "/js/app.js": script(), "/news": page("news"), ...pages };
    const { status = 200, body, ...headers } = all[url] ?? otherwise(url);
    response.writeHead(status, { "cf-ray": "1", ...headers }).end(body);
  });
  await once(edge.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void edge.close().closeAllConnections());
  vi.stubEnv("NETLIFY_AUTH_TOKEN", token);
  const route = { resolve: async (host) => resolved.add(host) && "127.0.0.1", port: edge.address().port, ca: pem };
  const results = await runChecks(
    checks({ hosts: ["site.test"], bypassPaths: [], netlifySiteId: "", ...outputs }, route),
  );
  const failed = results.filter(({ ok }) => !ok).map(formatResult);
  return { asked, resolved, failed: failed.join("\n"), said: results.map(formatResult).join("\n") };
}

test("it reports the shares of requests and bytes", async () => {
  const { failed, said } = await verify({ "/news": page("x".repeat(900 + HOME.length), UNSTORED) });
  expect([failed, said]).toEqual(["", expect.stringContaining("66% of 3 requests and 50% of their bytes")]);
  expect((await verify({ "/news": { status: 429 } })).said).toMatch(/of 2 requests.*1 could not be fetched.*HTTP 429/);
});

test.each([
  [{ "cache-control": "private" }, [], /site.test\/news \(cache-control: private\)/],
  [{ "cache-control": "no-store" }, ["/news/"], /site.test\/news \(cache-control: no-store\)/],
  [{ "netlify-vary": "query", "cf-cache-status": "REVALIDATED" }, [], /site.test\/news \(netlify-vary\)/],
  [{ "netlify-vary": "query" }, ["/news/"], /^$/],
  [{ "set-cookie": ["__cf_bm=1", "_cfuvid=1"] }, [], /^$/],
  [{ "set-cookie": ["__cf_bm=1", "user=ann"] }, [], /site.test\/news \(set-cookie\)/],
  [{ "cache-control": "private", "cf-cache-status": "BYPASS" }, [], /^$/],
])("a page with %j, with the cachePaths %j", async (headers, cachePaths, expected) => {
  expect((await verify({ "/news": page("news", headers) }, { outputs: { cachePaths } })).failed).toMatch(expected);
});

test("a dynamic home page passes if a file that it uses is cached", async () => {
  const home = { "/": page(HOME, UNSTORED) };
  expect((await verify(home)).failed).toBe("");
  const missed = { ...home, "/js/app.js": script({ "cf-cache-status": "DYNAMIC" }) };
  expect((await verify(missed)).failed).toMatch(/^FAILED {2}the home page.*DYNAMIC/);
  const marked = { ...home, "/js/app.js": script({ "cf-cache-status": "BYPASS", "cache-control": "no-cache" }) };
  expect((await verify(marked)).failed).toMatch(/marked by cache-control: no-cache\n.*_headers/);
  expect(await verify({ "/": page("", UNSTORED) })).toMatchObject({
    failed: "",
    said: expect.stringContaining("uses no file"),
  });
});

test("a fallback page fails where a script should be, and is advised against where one could be", async () => {
  const otherwise = () => page(HOME);
  expect((await verify({ "/js/app.js": undefined }, { otherwise })).failed).toMatch(/fallback page: .*\/js\/app.js/);
  expect(await verify({}, { otherwise })).toMatchObject({ failed: "", said: expect.stringContaining("under /js/") });
  expect((await verify({})).said).not.toContain("under /js/");
});

test("it follows sitemaps and redirects, stays on the site, and stops on one that never ends", async () => {
  const xml = (address) => page(`<urlset><url><loc>${address}</loc></url></urlset>`, { "content-type": "text/xml" });
  const { asked, resolved, said } = await verify(
    {
      "/news": page('<a href="https://other.test/"></a><a href="//site.test:8443/port"></a><form action="/send">'),
      "/robots.txt": page("Sitemap: https://site.test/index.xml", { "content-type": "text/plain" }),
      "/index.xml": xml("http://site.test/moved?a=1&amp;b=2"),
      "/moved?a=1&b=2": { status: 301, location: "/day/1" },
    },
    {
      otherwise: (url) => (url.startsWith("/day/") ? page(`<a href="${Number(url.slice(5)) + 1}">`) : { status: 404 }),
    },
  );
  expect(said).toContain(`the walk stops at ${MAX_URLS} addresses`);
  expect([[...resolved], asked.filter((line) => !/^GET \/(?!port|send)/.test(line))]).toEqual([["site.test"], []]);
  expect(new Set(asked.filter((line) => !line.includes("shoestring-verify"))).size).toBe(MAX_URLS);
});

test("a project that has become private fails, with Netlify's token or without", async () => {
  expect((await verify({}, { otherwise: () => ({ status: 401 }) })).failed).toMatch(/is public: it asks for a login/);
  const netlify = new StandInNetlify();
  const api = await serve((request) => netlify.answer(request));
  onTestFinished(api.close);
  vi.stubEnv("NETLIFY_API_URL", api.url);
  const options = { token: netlify.token, outputs: { netlifySiteId: netlify.site.id } };
  Object.assign(netlify.site, { name: "mine", sso_login: true, sso_login_context: "non_production" });
  expect((await verify({}, options)).failed).toBe("");
  netlify.site.sso_login_context = "all";
  expect((await verify({}, options)).failed).toMatch(/mine is private.*projects\/mine\/configuration/s);
});

test.each([
  ["<base href=/docs/><A HREF=a>", "text/html", ["page /docs/a"]],
  ['<!-- <a href="/no"> --><script>"<a href=/no>"</script><a href="http://">', "text/html", []],
  [
    '<link rel="stylesheet" href="a.css"><img srcset="b.png 2x, c.png 3x">',
    "text/html",
    ["code /a.css", "file /b.png"],
  ],
  ["a { src: url( 'f.woff2' ) }", "text/css", ["file /f.woff2"]],
  ["\uFEFF<urlset><loc>\r\n<![CDATA[https://site.test/a]]>\r\n</loc></urlset>", "application/xml", ["page /a"]],
])("the links in %s", (text, type, expected) => {
  const links = linksIn(text, type, new URL("https://site.test/"));
  expect(links.map(({ kind, url }) => `${kind} ${url.pathname}`)).toEqual(expected);
});
