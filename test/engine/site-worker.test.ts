import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, onTestFinished, test, vi } from "vitest";
import { deliveryOf } from "../../scripts/rehearsal/stand-ins/netlify.ts";
import { startWorker } from "../../scripts/stacks/site/purge-worker.ts";
import { untilPurged } from "../../scripts/stacks/site/queue-status.ts";
import { expectHidden, MARKER, onEngine, testFirstRuns } from "../support/deployment.ts";
import { answerTo, forgeriesOf } from "../support/purge-code.ts";
import { siteDeployment } from "../support/site.ts";
import { failCalls, stopFailing } from "../support/zone.ts";

const token = (word) => `${MARKER}-${word}`.padEnd(40, "x");
const isUpload = ({ method, url, body }) => method === "PUT" && url.includes("/workers/") && body.startsWith("--");

const WITHOUT_GOOGLE = `export function resolve(specifier, context, next) {
  if (/^@pulumi\\/gcp|^@pulumiverse\\/time/.test(specifier)) throw new Error("not installed: " + specifier);
  return next(specifier, context);
}`;

onEngine("site with the Worker, and without Google's SDK", () => {
  const site = siteDeployment(
    "site.worker",
    { purge: undefined, purgeToken: { secret: token("first") } },
    (sandbox) => {
      const hook = join(sandbox.folder, "without-google.mjs");
      writeFileSync(join(sandbox.folder, "resolve.mjs"), WITHOUT_GOOGLE);
      writeFileSync(hook, 'import { register } from "node:module";\nregister("./resolve.mjs", import.meta.url);');
      sandbox.env.NODE_OPTIONS = `--import=${hook}`;
    },
  );
  const migrations = async () =>
    (await site.sandbox.cloudflareServer).requests.filter((call) => isUpload(call) && call.body.includes('"new_tag"'));

  test("the control: Google's SDK cannot be loaded", async () => {
    const { output } = await site.attempt("preview", ["--config", "gcp:project=my-project-id"]);
    expect(output).toContain("not installed: @pulumi/gcp");
    await site.sandbox.pulumi(["config", "rm", "gcp:project"]);
  });

  test("the preview names a missing workers.dev subdomain, and the deploying token as purgeToken", async () => {
    site.zone.workers.subdomain = undefined;
    await site.set("--secret", "purgeToken", site.zone.token);
    await site.refuses(
      /no workers.dev subdomain.*Workers & Pages.*:account\/workers-and-pages[\s\S]*token that deploys/,
      "preview",
    );
    site.zone.workers.subdomain = "mine";
    await site.set("--secret", "purgeToken", token("first"));
  });

  test("a token that cannot read or write Workers is named before anything changes", async () => {
    site.zone.denied = ["Workers Scripts Read"];
    await site.refuses("permission Account / Workers Scripts / Read", "preview");
    site.zone.denied = ["Workers Scripts Edit"];
    await site.refuses("permission Account / Workers Scripts / Edit");
    site.zone.denied = [];
  });

  test("an upload that fails leaves DNS alone, and destroy then takes the placeholder", async () => {
    site.zone.interfere = (call, perform) => (call.body.includes("PURGE_TOKEN") ? { status: 403 } : perform());
    expect((await site.attempt("up")).code).not.toBe(0);
    expect([site.zone.records, site.netlify.hooks, site.zone.workers.scripts.length]).toEqual([[], [], 1]);
    await site.run("destroy");
    expect(site.zone.workers.scripts).toEqual([]);
    // From here on the migration is carried out, and its answer is lost.
    (await site.sandbox.cloudflareServer).requests.length = 0;
    failCalls(site.zone, (call) => isUpload(call) && call.body.includes('"new_tag"'));
  });

  testFirstRuns("site.worker", site, "site-origin-request");

  test("a new token updates the script in place, and the migration is never repeated", async () => {
    stopFailing(site.zone);
    const [{ namespaces }] = site.zone.workers.scripts;
    await site.set("--secret", "purgeToken", token("second"));
    expect(await site.run("up")).toEqual(["update site-purge-on-up", "update site-worker"]);
    expect(site.zone.workers.scripts).toMatchObject([{ namespaces, address: { previews_enabled: false } }]);
    expect(await migrations()).toHaveLength(1);
  });

  test("the uploaded script and bindings purge once for the registered hook, and for nothing else", async () => {
    const [hook] = site.netlify.hooks;
    expect(hook.data.url).toMatch(/^https:\/\/purge-example-com-\w{12}\.mine\.workers\.dev\/$/);
    const worker = site.zone.workers.at(hook.data.url);
    const secrets = worker.metadata.bindings.filter(({ type }) => type === "secret_text").map(({ name }) => name);
    expect(secrets).toEqual(["WEBHOOK_SECRET", "PURGE_TOKEN"]);
    expect(JSON.stringify(worker)).not.toContain(site.zone.token);

    const cloudflare = (call) => site.zone.answer({ ...call, url: call.url.replace(/.*\/client\/v4/, "") });
    const { url, purges, stop } = await startWorker(worker, { cloudflare });
    onTestFinished(stop);
    const others = [...(await forgeriesOf(hook)), await deliveryOf(hook, { context: "deploy-preview" })];
    expect(await Promise.all(others.map((delivery) => answerTo(url, delivery)))).toEqual([
      ...Array(4).fill("403 bad signature"),
      "200 skipped: not production",
    ]);
    expect(await answerTo(url, await deliveryOf(hook))).toBe("200 queued");
    expect(await untilPurged(url, hook.data.signature_secret)).toEqual({
      number: 1,
      deploy: "stand-in-deploy",
      at: expect.any(Number),
    });
    expect(purges).toMatchObject([
      { body: '{"hosts":["example.com","www.example.com"]}', headers: { authorization: `Bearer ${token("second")}` } },
    ]);
  });

  // The stand-in provider does not read a script's text.
  test.skipIf(!inject("plugins")?.cloudflare)("a refresh restores an edited script, with no migration", async () => {
    const [{ content }] = site.zone.workers.scripts;
    site.zone.workers.scripts[0].content += "// edited";
    expect(await site.run("up", "--refresh")).toEqual(["update site-worker"]);
    expect([site.zone.workers.scripts[0].content, (await migrations()).length]).toEqual([content, 1]);
    expect(await site.run("up", "--refresh", "--expect-no-changes")).toEqual([]);
  });

  test("a Worker that was deleted in the dashboard is named, and a refresh puts it back and purges", async () => {
    const [{ name, content, metadata, address }] = site.zone.workers.scripts.splice(0);
    expect((await site.attempt("preview")).output).toMatch(/deleted outside Pulumi.*pulumi up --refresh/);
    expect(await site.run("up", "--refresh")).toContain("update site-purge-on-up");
    expect(site.zone.workers.scripts).toMatchObject([
      { name, content, metadata: { bindings: metadata.bindings }, address },
    ]);
  });

  test.each(["site-worker", "site-worker-migration"])("replacing %s restores an edited secret", async (resource) => {
    const live = () => site.zone.workers.at(site.netlify.hooks[0].data.url);
    const { content, metadata } = structuredClone(live());
    live().metadata.bindings.at(-1).text = "edited";
    await site.run("up", "--replace", `**::${resource}`);
    expect(live()).toMatchObject({ content, metadata: { bindings: metadata.bindings } });
  });

  test("a new workers.dev subdomain moves the hooks, and purges what they missed", async () => {
    site.zone.workers.subdomain = "renamed";
    site.sandbox.endpointReply = vi.fn(site.sandbox.endpointReply);
    expect(await site.run("up")).toContain("update site-purge-on-up");
    expect(site.sandbox.endpointReply).toHaveBeenCalledOnce();
    expect(site.netlify.hooks.map(({ data }) => Boolean(site.zone.workers.at(data.url)))).toEqual([true, true]);
  });

  test("no token or secret is in state, output or logs", () => {
    expectHidden(site, [site.netlify.token, site.netlify.hooks[0].data.signature_secret, site.zone.token]);
  });

  test("destroy removes the hooks, even if the Worker is gone", async () => {
    site.zone.workers.scripts = [];
    await site.run("destroy");
    expect([await site.state(), site.netlify.hooks]).toEqual([[], []]);
  });
});
