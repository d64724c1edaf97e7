import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { onEngine } from "../support/deployment.ts";
import { runOwnProgram } from "../support/own-program.ts";
import { siteDeployment } from "../support/site.ts";
import { addRules, ruleNames, rulesetOf, theirRule } from "../support/zone.ts";

const EDITS = ["DNS", "Zone Settings", "Cache Rules", "SSL and Certificates"].map((what) => `${what} Edit`);

onEngine("the deploying token", () => {
  const site = siteDeployment("site");

  test.each(["DNS", "Cache Rules"])("a preview names %s Read if it is missing", async (what) => {
    site.zone.denied = [`${what} Read`];
    await site.refuses(`permission Zone / ${what} / Read`, "preview");
  });

  test("a token that only reads can preview, and up names what it lacks before anything changes", async () => {
    site.zone.denied = EDITS;
    await site.run("preview");
    await site.refuses(/DNS \/ Edit[\s\S]*Zone Settings \/ Edit[\s\S]*SSL and Certificates \/ Edit/);
    site.zone.denied = ["Cache Rules Edit"];
    await site.expectRefusal("permission Zone / Cache Rules / Edit");
  });

  test("from the stack's config, it serves up and destroy and is never in the open", async () => {
    site.zone.denied = [];
    site.sandbox.env.CLOUDFLARE_API_TOKEN = "wrong".padEnd(40, "x");
    await site.set("--secret", "cloudflare:apiToken", site.zone.token);
    await site.run("up");
    expect(ruleNames(site.zone)).toEqual(["cache", "bypass"]);
    site.zone.denied = EDITS;
    await site.run("preview", "--refresh", "--expect-no-changes");
    site.zone.denied = [];
    await site.run("destroy");
    expect(ruleNames(site.zone)).toEqual([]);
    expect(site.everythingVisible()).not.toContain(site.zone.token);
  });
});

onEngine("two sites in a program with a provider of its own", () => {
  const site = siteDeployment("site", {}, ({ project, env, cloudflare, netlify }) => {
    mkdirSync(join(project, "theirs"));
    writeFileSync(
      join(project, "theirs/main.ts"),
      `import * as cloudflare from "@pulumi/cloudflare";
import { CachedSite } from "../infra/site/index.ts";
const providers = [new cloudflare.Provider("own", { apiToken: process.env.OWN_TOKEN })];
const [blog] = ["blog", "docs"].map((name) => {
  const args = { domain: name + ".example.com", netlifySite: name, purge: false, originCertificate: "off" };
  return new CachedSite(name, args, { providers });
});
export const rulesetId = blog.ruleset.id;
export const refs = blog.ruleset.rules.apply((rules) => rules.map(({ ref }) => ref).filter((ref) => !ref.startsWith("shoestring")));
export const hosts = blog.records.apply((records) => records.map(({ name }) => name));`,
    );
    runOwnProgram(project, "theirs/main.ts");
    netlify.otherSites.push({ id: "docs-id", name: "docs" });
    env.OWN_TOKEN = cloudflare.token;
    env.CLOUDFLARE_API_TOKEN = undefined;
    addRules(
      cloudflare,
      [..."1234567"].map((name) => ({ ...theirRule(name), ref: name })),
    );
  });

  test("count together against the plan's limit", () => site.refuses(/would have 11 cache rules/, "preview"));

  test("share a new ruleset, and can read it and their records", async () => {
    site.zone.rulesets = [];
    await site.run("up");
    expect(ruleNames(site.zone)).toEqual(["cache", "cache", "bypass", "bypass"]);
    expect(await site.sandbox.outputs()).toEqual({
      rulesetId: rulesetOf(site.zone).id,
      refs: [],
      hosts: ["blog.example.com"],
    });
    for (const command of ["preview", "up"]) expect(await site.run(command, "--expect-no-changes")).toEqual([]);
  });

  test("keep their history when one is renamed with an alias, and are refused without one", async () => {
    const file = join(site.sandbox.project, "theirs/main.ts");
    const rename = (options) =>
      writeFileSync(
        file,
        readFileSync(file, "utf8").replace(
          /CachedSite\(.*/,
          `CachedSite("new-" + name, args, { providers, ${options} });`,
        ),
      );
    rename("");
    await site.refuses(/belongs to another component of this stack.*aliases/, "preview");
    rename("aliases: [{ name }]");
    expect(await site.run("up")).toEqual([]);
  });

  test("use that provider's token at destroy too, and keep it secret", async () => {
    await site.run("destroy");
    expect(ruleNames(site.zone)).toEqual([]);
    expect(site.everythingVisible()).not.toContain(site.zone.token);
  });
});
