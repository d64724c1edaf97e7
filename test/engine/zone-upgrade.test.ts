import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { onEngine } from "../support/deployment.ts";
import { restore } from "../support/released.ts";
import { siteDeployment } from "../support/site.ts";
import { failCalls, isOurs, ruleNames, rulesOf, stopFailing, theirRule } from "../support/zone.ts";

const deletes = async ({ sandbox }) =>
  (await sandbox.cloudflareServer).requests.filter(({ method }) => method === "DELETE");
const addInDashboard = (zone) =>
  rulesOf(zone).push({ ...theirRule("Later"), id: "later", ref: "later", enabled: true });

onEngine("a site of format 1 with adopted records and kept rules", () => {
  const site = siteDeployment("site.adopted");
  const theirs = () => structuredClone([site.zone.records, rulesOf(site.zone).filter((rule) => !isOurs(rule))]);

  test("one up writes only its own two rules, and keeps their ids and the outputs", async () => {
    const outputs = await restore(site.sandbox, "site.adopted");
    site.zone.rulesets[0].description = "Edited before the upgrade";
    const [before, ids] = [theirs(), rulesOf(site.zone).map(({ id }) => id)];
    await site.run("preview");
    expect((await site.run("up")).filter((step) => !/^(create|update) /.test(step))).toEqual([]);
    expect([theirs(), rulesOf(site.zone).map(({ id }) => id)]).toEqual([before, ids]);
    expect(rulesOf(site.zone)[0].action_parameters.vary).toBeDefined();
    expect(await site.sandbox.outputs()).toEqual(outputs);
    expect(await site.run("up", "--refresh", "--expect-no-changes")).toEqual([]);
  });

  test("destroy then takes those rules, and leaves the rest", async () => {
    const before = theirs();
    await site.run("destroy");
    expect([theirs(), ruleNames(site.zone)]).toEqual([before, ["Admin", "Feed"]]);
    expect(site.netlify.site.custom_domain).toBe("example.com");
  });
});

onEngine("a site of format 1 that was edited in the dashboard", () => {
  const site = siteDeployment("site");

  test("a program that puts another site in its place is refused", async () => {
    await restore(site.sandbox, "site");
    const file = join(site.sandbox.project, "Pulumi.yaml");
    const project = readFileSync(file, "utf8");
    writeFileSync(
      join(site.sandbox.project, "other.ts"),
      `import { CachedSite } from "./infra/site/index.ts";
new CachedSite("docs", { domain: "docs.example.com", netlifySite: "docs", purge: false });`,
    );
    writeFileSync(file, project.replace("infra/main.ts", "other.ts"));
    await site.refuses("docs is new, and site has not been upgraded");
    writeFileSync(file, project);
  });

  test("with every mark gone and a forgotten drop, an up that fails and one that works delete nothing", async () => {
    await site.set("adoptDnsRecords", "true");
    await site.set("adoptCacheRules", "drop");
    for (const item of [...site.zone.records, ...site.zone.rulesets])
      item["comment" in item ? "comment" : "description"] = "Mine";
    addInDashboard(site.zone);
    failCalls(site.zone, ({ method }) => method === "PATCH", { carriedOut: false });
    expect((await site.attempt("up")).code).not.toBe(0);
    expect((await site.state()).find(({ type }) => type.endsWith(":Ruleset")).external).toBe(true);
    stopFailing(site.zone);
    await site.run("up");
    expect([await deletes(site), ruleNames(site.zone)]).toEqual([[], ["cache", "Later", "bypass"]]);
  });

  test("and it still knows what it created", async () => {
    await site.run("destroy");
    expect([site.zone.records, ruleNames(site.zone)]).toEqual([[], ["Later"]]);
  });
});
