// Aliases, internationalised domains, and all that one preview says of a live site.
import { expect, test } from "vitest";
import { hostsIn } from "../../infra/site/expressions.ts";
import { onEngine } from "../support/deployment.ts";
import { siteDeployment } from "../support/site.ts";
import { addRecord, recordOf, responseRulesOf, rulesOf } from "../support/zone.ts";

const PAIR = ["example.com", "www.example.com"];
const PURGED = { purge: "true", purgeToken: { secret: "purge".padEnd(40, "x") } };

function expectServed({ zone }, hosts) {
  const inRules = [...rulesOf(zone), ...responseRulesOf(zone)].map(({ expression }) => hostsIn(expression));
  const selector = zone.workers.scripts[0].metadata.bindings.find(({ name }) => name === "PURGE_SELECTOR").text;
  const lists = [zone.records.map(({ name }) => name), zone.certificates.at(-1).hostnames, JSON.parse(selector).hosts];
  expect([...lists, ...inRules].map((names) => names.toSorted())).toEqual(Array(6).fill(hosts.toSorted()));
}

onEngine("aliases", () => {
  const site = siteDeployment("site", PURGED, ({ netlify }) => {
    Object.assign(netlify.site, { custom_domain: "example.com", domain_aliases: ["old.example.com"] });
  });
  const uploaded = () => site.netlify.certificate.certificate === site.zone.certificates.at(-1).certificate;

  test("are what a site with another name on Netlify is told to use, and have to be in the zone", async () => {
    await site.refuses(/break HTTPS on old.example.com.*aliases/, "preview");
    await site.set("aliases", "old.example.com,example.org");
    await site.refuses(/example.org, outside the zone example.com/, "preview");
    await site.set("aliases", "Old.example.com,www.example.com");
    addRecord(site.zone, { name: "old.example.com", content: "shop.example" });
    const { output } = await site.attempt("preview", ["--config", "adoptDnsRecords=true"]);
    expect(output).toContain("points old.example.com away from shop.example");
    await site.set("adoptDnsRecords", "false");
    site.zone.records = [];
    await site.run("up");
    expectServed(site, [...PAIR, "old.example.com"]);
  });

  test("can be added later, and their order is no change", async () => {
    await site.set("aliases", "old.example.com,blog.example.com");
    for (const command of ["preview", "up"]) await site.run(command);
    expectServed(site, [...PAIR, "old.example.com", "blog.example.com"]);
    expect([site.netlify.site.domain_aliases, uploaded()]).toEqual([["old.example.com", "blog.example.com"], true]);
    await site.set("aliases", "blog.example.com,old.example.com");
    expect(await site.run("up", "--refresh", "--expect-no-changes")).toEqual([]);
  });

  test("an edited comment purges nothing, and a record that is put back does", async () => {
    const edit = (fields) =>
      Object.assign(recordOf(site.zone, PAIR[0]), { modified_on: "2024-01-01T00:00:00Z" }, fields);
    const purges = site.zone.purges.length;
    edit({ comment: "Mine" });
    await site.run("up");
    expect(site.zone.purges).toHaveLength(purges);
    edit({ comment: "Moved", content: "elsewhere.example" });
    await site.run("up", "--refresh");
    expect([recordOf(site.zone, PAIR[0]).content, site.zone.purges.length]).toEqual([
      "my-site.netlify.app",
      purges + 1,
    ]);
  });

  test("belong to one stack", async () => {
    recordOf(site.zone, "blog.example.com").comment = null;
    await site.addStack("site.docs", {
      domain: "docs.example.com",
      aliases: "blog.example.com",
      adoptDnsRecords: "true",
    });
    await site.refuses("record for blog.example.com belongs to the stack site", "preview");
    await site.sandbox.pulumi(["stack", "select", "site"]);
  });

  test("can be removed, but not one that Netlify would go on serving", async () => {
    await site.set("aliases", "blog.example.com");
    await site.refuses("old.example.com would stay on the Netlify site", "preview");
    await site.set("aliases", "old.example.com");
    await site.run("up");
    expectServed(site, [...PAIR, "old.example.com"]);
    expect([site.netlify.site.domain_aliases, uploaded()]).toEqual([["old.example.com"], true]);
    expect(site.zone.purges.at(-1).body.hosts).toContain("blog.example.com");
  });

  test("go at destroy, except from Netlify if they were there first", async () => {
    await site.run("destroy");
    expect([site.zone.records, site.netlify.site.domain_aliases]).toEqual([[], ["old.example.com"]]);
  });
});

onEngine("a host that moves between stacks on one Netlify site", () => {
  const BLOG = "blog.example.com";
  const site = siteDeployment("site", { originCertificate: "off" }, ({ netlify }) => {
    netlify.site.custom_domain = "example.com";
  });
  const select = (stack) => site.sandbox.pulumi(["stack", "select", stack]);
  const ruleCount = () => rulesOf(site.zone).length + responseRulesOf(site.zone).length;

  test("stays on Netlify when the stack that had it as an alias lets go", async () => {
    await site.set("aliases", BLOG);
    await site.run("up");
    await site.addStack("site.blog", { domain: BLOG, takeOverFrom: "site" });
    await site.run("up");
    await select("site");
    await site.refuses("Take it out of aliases");
    await site.sandbox.pulumi(["config", "rm", "aliases"]);
    await site.run("up");
    expect([site.netlify.site.domain_aliases, recordOf(site.zone, BLOG).proxied, ruleCount()]).toEqual([
      [BLOG],
      true,
      6,
    ]);
  });

  test("leaves no rule behind when its stack is folded into aliases", async () => {
    await site.set("aliases", BLOG);
    await site.set("takeOverFrom", "site.blog");
    await site.run("up");
    await select("site.blog");
    await site.run("destroy");
    expect([site.netlify.site.domain_aliases, recordOf(site.zone, BLOG).proxied, ruleCount()]).toEqual([
      [BLOG],
      true,
      3,
    ]);
    await select("site");
    await site.run("destroy");
    expect([site.zone.records, ruleCount()]).toEqual([[], 0]);
    expect(site.netlify.site).toMatchObject({ custom_domain: "example.com", domain_aliases: [] });
  });
});

onEngine("an internationalised domain", () => {
  const site = siteDeployment("site", { ...PURGED, domain: "bücher.de" });

  test("finds its zone, and keeps its www", async () => {
    await site.run("up");
    expectServed(site, ["xn--bcher-kva.de", "www.xn--bcher-kva.de"]);
    expect(await site.run("up", "--expect-no-changes")).toEqual([]);
  });
});

onEngine("a live site with much in the way", () => {
  const config = { purge: "true", mintPurgeToken: "true" };
  const site = siteDeployment("site", config, ({ cloudflare, netlify }) => {
    addRecord(cloudflare, { type: "A", content: "75.2.60.5", ttl: 3600 });
    cloudflare.zone.activated_on = new Date().toISOString();
    cloudflare.edgeCertificates = [{ hosts: ["example.com", "*.example.com"], status: "pending_validation" }];
    Object.assign(netlify.site, { custom_domain: "example.com", domain_aliases: ["shop.example"], sso_login: true });
    netlify.certificate = { custom: false, domains: PAIR };
    netlify.restrictedEvents = ["deploy_created"];
  });

  test("hears of it all in one preview", async () => {
    const { code, output } = await site.attempt("preview");
    expect(code).not.toBe(0);
    for (const blocker of [
      /edit it into a CNAME.*3600 seconds.*adoptDnsRecords true/,
      /not yet issued its certificate for example.com/,
      /projects\/my-site\/configuration\/general\/#project-visibility/,
      /less than two days/,
      /break HTTPS on shop.example/,
      /never fires/,
    ])
      expect(output).toMatch(blocker);
  });

  test("once that is mended, hears what the published deploy means for the cache", async () => {
    Object.assign(site.zone.records[0], { type: "CNAME", content: "my-site.netlify.app", ttl: 1 });
    site.zone.edgeCertificates[0].status = "active";
    const published_deploy = {
      id: "1",
      framework: "next",
      available_functions: [{ n: "render" }],
      edge_functions_present: true,
    };
    Object.assign(site.netlify.site, { sso_login: false, published_deploy });
    site.netlify.restrictedEvents = [];
    await site.set("adoptDnsRecords", "true");
    await site.set("originCertificate", "off");
    const { code, output } = await site.attempt("preview");
    expect(code, output).toBe(0);
    expect(output).toMatch(/the framework next, 1 function \(render\) and edge functions/);
    expect(output).toMatch(/warning: An edge function's answer/);
  });

  test("needs Cache Purge to mint a token, and can skip trial calls that are wrongly denied", async () => {
    site.zone.denied = ["Cache Purge"];
    await site.refuses(/Zone \/ Cache Purge[\s\S]*skipPermissionChecks true/);
    site.zone.denied = [];
    site.zone.interfere = ({ body }, perform) => (body === "{}" ? { status: 403, body } : perform());
    await site.refuses("skipPermissionChecks true");
    await site.set("skipPermissionChecks", "true");
    await site.run("up");
    expect(site.zone.tokens).toHaveLength(1);
    await site.run("destroy");
  });
});
