// Real Next.js sites under Netlify's adapter, behind a model of Cloudflare's cache that goes by the uploaded rules.
import { once } from "node:events";
import { get } from "node:https";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { checks } from "../../scripts/stacks/site/verify.ts";
import { runChecks } from "../../scripts/support/checks.ts";
import { startEdge } from "../support/cache-model/edge.ts";
import { onEngine } from "../support/deployment.ts";
import { startSite } from "../support/netlify-sites.ts";
import { siteDeployment } from "../support/site.ts";
import { responseRulesOf } from "../support/zone.ts";

const HOSTS = ["example.com", "www.example.com"];
vi.stubEnv("NETLIFY_AUTH_TOKEN", "");

function behindCache(name, config) {
  const site = siteDeployment("site", config);
  beforeAll(async () => {
    await site.run("up");
    site.origin = await startSite(name);
    site.edge = await startEdge(site.zone, HOSTS, site.origin.port);
  });
  afterAll(() => {
    site.edge?.close();
    return site.origin?.stop();
  });
  site.visit = async (path, headers = {}) => {
    const { port, ca } = site.edge.route;
    const options = {
      host: "127.0.0.1",
      port,
      ca,
      path,
      servername: HOSTS[0],
      headers: { host: HOSTS[0], ...headers },
    };
    const [answer] = await once(get(options), "response");
    return {
      says: /<main>(.*?)<\/main>/.exec(await text(answer))?.[1],
      cookie: answer.headers["set-cookie"]?.[0].split(";")[0],
      status: answer.headers["cf-cache-status"],
    };
  };
  site.verify = async () => runChecks(checks(await site.sandbox.outputs(), site.edge.route));
  return site;
}

const failed = (results) => results.filter(({ ok }) => !ok).map(({ name, found }) => `${name}: ${found}`);
const walkIn = (results) => results.find(({ name }) => name.startsWith("nothing private")).found;

onEngine("a Next.js site with a draft, a regenerated page and a login", () => {
  const site = behindCache("dynamic");

  const PROMISES = {
    async "a second visitor never gets the first one's page"() {
      const pages = [];
      for (const cookie of ["user=ann", "user=bob", ""]) pages.push((await site.visit("/account", { cookie })).says);
      expect(pages).toEqual(["ann", "bob", "nobody"].map((name) => `the account of ${name}`));
    },
    async "the login's cookie arrives"() {
      for (const name of ["ann", "bob"])
        expect(await site.visit("/login", { "x-name": name })).toMatchObject({ cookie: `user=${name}` });
    },
    async "only the editor sees the draft"() {
      const { cookie = "" } = await site.visit("/preview");
      const pages = [];
      for (const headers of [{ cookie }, {}, { cookie }]) pages.push((await site.visit("/post", headers)).says);
      expect(pages).toEqual(["the draft", "the published post", "the draft"]);
    },
    async "a regenerated page moves on"() {
      // The first change may be from the page that was built.
      const seen = new Set();
      const look = async () => expect(seen.add((await site.visit("/news")).says).size).toBeGreaterThan(2);
      await vi.waitFor(look, { timeout: 20_000, interval: 300 });
    },
    async "verify passes"() {
      const results = await site.verify();
      expect(failed(results)).toEqual([]);
      expect(walkIn(results)).toMatch(/^[1-9]\d% of \d+ requests and [1-9]\d% of their bytes/);
    },
  };

  test.each(Object.keys(PROMISES))("%s", (name) => PROMISES[name]());

  test("cachePaths caches a page that Next.js renders, but no draft, private page or cookie", async () => {
    await site.set("cachePaths", "/post,/account,/login,/preview");
    await site.run("up");
    for (const keep of Object.values(PROMISES)) await keep();
    expect(await site.visit("/post")).toMatchObject({ status: "HIT", says: "the published post" });
  });

  describe("without the response rule", () => {
    beforeAll(() => {
      responseRulesOf(site.zone).length = 0;
      site.edge.purge();
    });
    test.each(Object.keys(PROMISES))("it is not so that %s", (name) =>
      expect(PROMISES[name]()).rejects.toMatchObject({ name: "AssertionError" }),
    );
  });
});

onEngine("a static site with redirect rules", () => {
  const site = behindCache("static", { bypassPaths: "/admin/*" });

  test("at least 98% of its bytes are hits on a second walk, which finds the pages through the sitemap", async () => {
    const results = await site.verify();
    expect(failed(results)).toEqual([]);
    expect(Number(/(\d+)% of their bytes/.exec(walkIn(results))[1]), walkIn(results)).toBeGreaterThanOrEqual(98);
    expect(await site.visit("/posts/19/")).toMatchObject({ says: "post 19", status: "HIT" });
    expect(site.edge.requests.filter((line) => !/^GET (www\.)?example\.com\//.test(line))).toEqual([]);
  });

  test.each(["/admin", "/admin/", "/admin/users"])(
    "Netlify's matcher proxies %s, and it is never stored",
    async (path) => {
      for (const name of ["ann", "bob"])
        expect((await site.visit(path, { "x-name": name })).says).toBe(`the admin page of ${name}`);
    },
  );
});
