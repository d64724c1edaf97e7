import { beforeAll, expect, test } from "vitest";
import { denying } from "../../support/operations/tripwire.ts";
import { follow, loseState } from "../../support/operations/user.ts";
import { configure, settleIn, site as siteWorld } from "../../support/operations/worlds.ts";
import { allowBucketSearch } from "../../support/providers/storage-host.ts";
import { onRealProviders, realDeployment } from "../../support/real-providers.ts";
import { addRecord, ON_GOOGLE } from "../../support/zone.ts";

onRealProviders("a deployed site", () => {
  const world = siteWorld();
  const site = world.deployed;
  let config = {};
  beforeAll(async () => {
    config = await settleIn(world);
  });

  test.each(["site-domain", "site-own-rules", "site-hook-*", "*-removal", "*-claim", "site-worker-migration"])(
    "is whole after a --replace of %s",
    async (name) => {
      expect(await site.run("up", "--replace", `**::${name}`)).toContainEqual(expect.stringMatching(/^replace /));
      await world.isAs(config);
    },
  );

  test("refuses a --replace of a record, and goes on working", async () => {
    await site.expectRefusal("cannot be replaced", "up", "--replace", "**::site-dns-example.com");
    expect(await site.run("up")).toEqual([]);
  });

  test("stays online through a destroy that lacks a token, or a permission", async () => {
    const { cloudflare } = site.sandbox;
    cloudflare.denied = ["Workers Scripts Edit"];
    const { code, output } = await site.attempt("destroy", [], { NETLIFY_AUTH_TOKEN: "" });
    cloudflare.denied = [];
    expect(code).not.toBe(0);
    expect(output).toMatch(/Nothing was deleted[\s\S]*Workers Scripts \/ Edit[\s\S]*Set NETLIFY_AUTH_TOKEN/);
    await world.isAs(config);
  });

  test("does not take another team's token for a deleted site", async () => {
    const { netlify } = site.sandbox;
    netlify.answer = ({ url }) => (url === "/accounts" ? { body: '[{"id":"other"}]' } : { status: 404 });
    try {
      for (const command of ["refresh", "destroy"]) await site.expectRefusal("a token of that team", command);
    } finally {
      delete netlify.answer;
    }
    expect(await site.run("up")).toEqual([]);
  });

  test("is destroyed whole after all that", async () => {
    await site.run("destroy");
    expect(world.ours()).toEqual([]);
  });

  test.each([/^POST .*dns_records/, /^POST \/hooks\?/, /^PUT .*scripts/])(
    "leaves nothing after a first up whose %s only seemed to fail",
    async (write) => {
      expect((await denying(site, write, "up", { carriedOut: true })).code).not.toBe(0);
      await site.run("destroy");
      expect(world.ours()).toEqual([]);
    },
  );
});

onRealProviders("a site that changes hands", () => {
  const world = siteWorld();
  const site = world.deployed;
  let config = {};

  test("a second stack names the first, and keeps the site when that is destroyed", async () => {
    config = await settleIn(world);
    await site.addStack("site.new", { ...config, adoptDnsRecords: "true" });
    await site.expectRefusal(/belongs to the stack site\..*takeOverFrom site --stack site.new/);
    const words = { OLD: "site", STACK: "site.new" };
    await follow(site, "Two stacks", words);
    expect(await follow(site, "Two stacks", words, 1)).toContain("taken over by the stack site.new");
    await world.isAs(config);
    expect(site.sandbox.cloudflare.workers.scripts).toHaveLength(1);
  });

  test("so does a stack with the name that the first had before a rename", async () => {
    await site.sandbox.pulumi(["stack", "rename", "site.old"]);
    await site.addStack("site.new", config);
    await site.expectRefusal(/a stack named site.new whose state this is not/);
    await site.set("takeOverFrom", "site.new");
    await site.run("up");
    await site.expectRefusal("was taken over by the stack site.new", "up", "--stack", "site.old");
    await site.run("destroy", "--stack", "site.old");
    await world.isAs(config);
  });

  test("after lost state it is taken back by the docs, and destroy takes the domain too", async () => {
    await loseState(site, "site.new");
    await follow(site, "Lost state", { STACK: "site.new" }, 1);
    await world.isAs(config);
    await site.run("destroy");
    expect(world.ours()).toEqual([]);
  });

  test("a stack whose records are adopted, and have no mark, is named too", async () => {
    for (const name of ["example.com", "www.example.com"]) addRecord(site.sandbox.cloudflare, { name, proxied: true });
    await configure(site, { adoptDnsRecords: "true" });
    await site.run("up");
    await site.addStack("site.third", { adoptDnsRecords: "true" });
    await site.expectRefusal("belongs to the stack site.new");
  });
});

onRealProviders("a switch to Google that fails, with --continue-on-error", () => {
  const site = realDeployment("site", ["gcp", "tls", "time", "cloudflare"]);

  test("leaves the hooks with the Worker, and state that the next up can use", async () => {
    await site.run("up");
    const hooks = structuredClone(site.sandbox.netlify.hooks);
    await configure(site, ON_GOOGLE);
    const { code, output } = await denying(site, /^POST .*\/functions\?/, "up --continue-on-error");
    expect(code).not.toBe(0);
    expect(output).not.toMatch(/panic|integrity/i);
    expect([site.sandbox.netlify.hooks, site.sandbox.cloudflare.workers.scripts.length]).toEqual([hooks, 1]);
    await site.run("up");
    expect(site.sandbox.netlify.hooks[0].data.url).toBe(site.google.list("functions")[0].url);
  });

  test("gets no second function after its state is lost, until it is told to", async () => {
    const [{ name }] = site.google.list("b");
    await allowBucketSearch(site);
    await loseState(site, "site");
    await site.set("takeOverFrom", "site");
    await site.expectRefusal(new RegExp(`second purge function.*deployBeside ${name}`, "s"));
    await site.set("deployBeside", name);
    expect(await site.run("preview")).toContain("create site-purge");
  });
});
