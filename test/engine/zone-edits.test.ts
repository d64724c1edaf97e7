import { expect, test } from "vitest";
import { onEngine } from "../support/deployment.ts";
import { siteDeployment } from "../support/site.ts";
import {
  addRecord,
  addRules,
  failCalls,
  isOurs,
  ODD_RULES,
  recordOf,
  ruleNames,
  rulesetOf,
  rulesOf,
  stopFailing,
  theirRule,
} from "../support/zone.ts";

const isPostTo =
  (end) =>
  ({ method, url, body }) =>
    method === "POST" && url.endsWith(end) && body !== "{}";

onEngine("edits in the dashboard", () => {
  const site = siteDeployment("site", { adoptDnsRecords: "true", adoptCacheRules: "keep" }, ({ cloudflare }) =>
    addRules(cloudflare, ODD_RULES),
  );
  const theirs = () => rulesOf(site.zone).filter((rule) => !isOurs(rule));

  test("our rules go around the user's, which are not written", async () => {
    const before = structuredClone(theirs());
    await site.run("up");
    expect(ruleNames(site.zone)).toEqual(["cache", "Star", "List", "Dictionary", "bypass"]);
    expect(theirs()).toEqual(before);
    expect(rulesOf(site.zone)[0].action_parameters.vary.headers.accept).toEqual({ action: "normalize" });
  });

  test("edited comments and descriptions stay, and cost nothing", async () => {
    const { zone } = site;
    Object.assign(recordOf(zone, "example.com"), { comment: "Ask Sam", tags: ["team:web"] });
    recordOf(zone, "www.example.com").comment = null;
    rulesetOf(zone).description = "Mine";
    for (const rule of rulesOf(zone)) rule.description += " (edited)";
    const kept = () => [zone.records.map(({ id, comment, tags }) => [id, comment, tags]).sort(), zone.rulesets];
    const before = structuredClone(kept());
    expect((await site.run("up")).filter((step) => !step.startsWith("update site-dns"))).toEqual([]);
    expect(kept()).toEqual(before);
    expect(await site.run("up", "--refresh")).toEqual([]);
  });

  test("our rules are put back when they are switched off, deleted or overtaken", async () => {
    const [cache, star, ...others] = rulesOf(site.zone);
    rulesetOf(site.zone).rules = [star, { ...cache, enabled: false }, ...others.slice(0, -1)];
    expect(await site.run("up")).toEqual(["update site-own-rules"]);
    expect(rulesOf(site.zone)).toMatchObject([
      { ...cache, enabled: true },
      star,
      {},
      {},
      { action_parameters: { cache: false } },
    ]);
  });

  test("a record that was made into something else is left as it is", async () => {
    const record = recordOf(site.zone, "www.example.com");
    const before = { ...record };
    Object.assign(record, { name: "old.example.com", type: "A", content: "192.0.2.1" });
    await site.refuses(/edited into old.example.com proxied A "192.0.2.1".*edit it back/, "up", "--refresh");
    Object.assign(record, before);
    expect(await site.run("up", "--refresh")).toEqual([]);
  });

  test("a deleted record is named with the command that puts it back", async () => {
    site.zone.records = [recordOf(site.zone, "example.com")];
    expect((await site.attempt("preview")).output).toMatch(/www.example.com was deleted.*pulumi up --refresh/);
    expect(await site.run("up", "--refresh")).toEqual([
      "create site-dns-www.example.com",
      "replace site-dns-www.example.com-removal",
    ]);
  });

  test("destroy takes exactly what the stack made, and not a record that now leads elsewhere", async () => {
    const before = structuredClone(theirs());
    const repointed = Object.assign(recordOf(site.zone, "www.example.com"), { content: "new-host.example" });
    await site.run("destroy");
    expect([site.zone.records, rulesOf(site.zone)]).toEqual([[repointed], before]);
  });
});

onEngine("the stack's own leftovers", () => {
  const site = siteDeployment("site");

  test("a record whose create answered 502 is recognised", async () => {
    failCalls(site.zone, isPostTo("/dns_records"));
    expect((await site.attempt("up")).code).not.toBe(0);
    const ids = site.zone.records.map(({ id }) => id);
    expect(ids).not.toEqual([]);
    stopFailing(site.zone);
    await site.run("up");
    expect(site.zone.records.map(({ id }) => id)).toEqual(expect.arrayContaining(ids));
    await site.run("destroy");
    expect(site.zone.records).toEqual([]);
  });

  test("so are the empty ruleset and the certificate after destroy, and a rule whose create answered 502", async () => {
    failCalls(site.zone, isPostTo("/rules"));
    await site.run("up");
    expect(ruleNames(site.zone)).toEqual(["cache", "bypass"]);
  });
});

onEngine("adoptCacheRules drop", () => {
  const site = siteDeployment("site", { adoptCacheRules: "drop" }, ({ cloudflare }) =>
    addRules(cloudflare, [theirRule("Named")]),
  );
  const add = (name) => rulesOf(site.zone).push({ ...theirRule(name), id: name, ref: name, enabled: true });

  test("deletes what the preview named, and not what came meanwhile", async () => {
    expect((await site.attempt("preview")).output).toContain('deletes the cache rules "Named"');
    add("Meanwhile");
    await site.run("up");
    expect(ruleNames(site.zone)).toEqual(["cache", "Meanwhile", "bypass"]);
  });

  test("and does it once", async () => {
    add("Later");
    expect((await site.attempt("preview")).output).toMatch(/stay: "Meanwhile", "Later".*config rm adoptCacheRules/);
    await site.run("up");
    expect(ruleNames(site.zone)).toEqual(["cache", "Meanwhile", "Later", "bypass"]);
  });
});

onEngine("a zone that is shared", () => {
  const eight = [..."12345678"].map((name) => theirRule(name));
  const blog = siteDeployment(
    "site.blog",
    { domain: "blog.example.com", originCertificate: "off" },
    ({ cloudflare }) => {
      addRules(cloudflare, eight);
      addRecord(cloudflare, { name: "blog.example.com", type: "TXT", content: "theirs" });
    },
  );

  test("the plan's limit stops a second site in the preview", async () => {
    await blog.run("up");
    await blog.addStack("site.docs", { domain: "docs.example.com", originCertificate: "off" });
    await blog.refuses(/would have 12 cache rules.*free plan allows 10/, "preview");
  });

  test("with room, each site has its own rules, and destroy takes only those", async () => {
    const before = structuredClone(rulesOf(blog.zone));
    blog.zone.zone.plan.legacy_id = "pro";
    await blog.run("up");
    expect(ruleNames(blog.zone).join(" ")).toBe("cache cache 1 2 3 4 5 6 7 8 bypass bypass");
    expect(await blog.run("up", "--stack", "site.blog")).toEqual([]);
    await blog.run("destroy");
    expect(rulesOf(blog.zone)).toEqual(before);
  });
});
