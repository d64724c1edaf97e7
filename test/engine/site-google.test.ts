import { expect, onTestFinished, test } from "vitest";
import { deliveryOf } from "../../scripts/rehearsal/stand-ins/netlify.ts";
import { deployedFunction, startFunction } from "../../scripts/stacks/site/purge-function.ts";
import { deployment, expectHidden, MARKER, onEngine, testFirstRuns } from "../support/deployment.ts";
import { forgeriesOf } from "../support/purge-code.ts";
import { ON_GOOGLE } from "../support/zone.ts";

const token = (word) => `${MARKER}-${word}`.padEnd(40, "x");
const THEIRS = { id: "theirs", event: "deploy_created", data: { url: "https://chat.example/hook" } };

onEngine("site on Google", () => {
  const site = deployment("site", { ...ON_GOOGLE, purgeToken: { secret: token("first") } });
  const ourHooks = () => site.sandbox.netlify.hooks.filter(({ id }) => id !== THEIRS.id);
  testFirstRuns("site", site, "site-purge");

  test("the up that finished purged once with the purge token, and those that changed nothing did not", () => {
    expect(site.sandbox.cloudflare.purges).toEqual([
      { token: token("first"), body: { hosts: ["example.com", "www.example.com"] } },
    ]);
  });

  test("a new lifetime touches only the cache rules, and purges", async () => {
    site.sandbox.netlify.hooks.push(structuredClone(THEIRS));
    await site.set("edgeTtlSeconds", "86400");
    expect(await site.run("up")).toEqual(["update site-own-rules", "update site-purge-on-up"]);
    expect(site.sandbox.cloudflare.purges).toHaveLength(2);
  });

  test("a wrong token fails the up, until it is put right", async () => {
    site.sandbox.cloudflare.denied = [token("wrong")];
    await site.set("--secret", "purgeToken", token("wrong"));
    await site.expectRefusal(/Cache Purge.*config set --secret purgeToken/);
    await site.expectRefusal("Cache Purge");
  });

  test("a new project is refused", async () => {
    await site.set("gcp:project", "other-project");
    expect(await site.expectRefusal(/config set gcp:project my-project-id --stack \S+\s+To move/)).toEqual([]);
    await site.set("gcp:project", "my-project-id");
  });

  test("a new token makes a new secret version and a new revision", async () => {
    await site.set("--secret", "purgeToken", token("second"));
    expect(await site.run("up")).toEqual([
      "replace site-purge-purge-token-version",
      "update site-purge",
      "update site-purge-built",
      "update site-purge-on-up",
    ]);
  });

  test("the deployed function purges once for the registered hook, and for nothing else", async () => {
    expect(
      ourHooks()
        .map(({ event }) => event)
        .sort(),
    ).toEqual(["deploy_created", "deploy_restored"]);
    const [hook] = ourHooks();
    const running = await startFunction(deployedFunction(site.sandbox.account, hook.data.url));
    onTestFinished(running.stop);
    const others = [...(await forgeriesOf(hook)), await deliveryOf(hook, { context: "deploy-preview" })];
    const statuses = await Promise.all(others.map(async (delivery) => (await fetch(running.url, delivery)).status));
    expect([statuses, running.purges]).toEqual([[403, 403, 403, 403, 200], []]);

    expect((await fetch(running.url, await deliveryOf(hook))).status).toBe(200);
    expect(running.purges).toMatchObject([
      { body: '{"hosts":["example.com","www.example.com"]}', headers: { authorization: `Bearer ${token("second")}` } },
    ]);
  });

  test("up enables a disabled hook and puts back a deleted one", async () => {
    const { netlify } = site.sandbox;
    const [disabled, deleted] = ourHooks();
    disabled.disabled = true;
    netlify.hooks = netlify.hooks.filter((hook) => hook !== deleted);
    expect(await site.run("up")).toEqual([`replace site-hook-${deleted.event}`, `update site-hook-${disabled.event}`]);
    expect(ourHooks().map((hook) => hook.disabled ?? false)).toEqual([false, false]);
  });

  test("the preview stops for a password, and for a plan whose hooks never fire", async () => {
    const { netlify } = site.sandbox;
    netlify.site.password = "set";
    expect(await site.attempt("preview")).toMatchObject({
      code: 1,
      output: expect.stringContaining("behind a password"),
    });
    netlify.site.password = null;
    netlify.restrictedEvents = ["deploy_created"];
    const { output } = await site.attempt("preview");
    expect(output).toContain("never fires");
    expect(output).not.toMatch(/^\s+at /m);
  });

  test("no token, key or secret is in state, output or logs", () => {
    const { netlify } = site.sandbox;
    expectHidden(site, [
      netlify.token,
      netlify.certificate.key,
      ourHooks()[0].data.signature_secret,
      site.sandbox.cloudflare.token,
    ]);
  });

  test("destroy removes our hooks and domain, and nobody else's", async () => {
    await site.run("destroy");
    expect(site.sandbox.netlify).toMatchObject({ hooks: [THEIRS], site: { custom_domain: null } });
    const { records, rulesets, certificates } = site.sandbox.cloudflare;
    expect([site.sandbox.account.list(), records, rulesets.flatMap(({ rules }) => rules), certificates.length]).toEqual(
      [[], [], [], 1],
    );
  });
});
