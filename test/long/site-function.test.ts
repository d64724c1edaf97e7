import { expect, test } from "vitest";
import { lacksOldCommit, OLD_COMMIT, withOldInfra } from "../support/old-infra.ts";
import { googleSteps, pinnedToken } from "../support/providers/google-holdings.ts";
import { onRealProviders, realDeployment } from "../support/real-providers.ts";
import { ON_GOOGLE } from "../support/zone.ts";

const token = (word) => word.padEnd(40, "x");
const deploySite = () =>
  realDeployment("site", ["gcp", "tls", "time", "cloudflare"], {
    ...ON_GOOGLE,
    purgeToken: { secret: token("first") },
  });
const hookUrls = ({ sandbox }) => sandbox.netlify.hooks.map(({ data }) => data.url);

async function upWithFailedBuild(site) {
  site.google.failNext(/^(POST|PATCH) functions\//, { message: "Build failed with status: FAILURE" });
  expect(await site.attempt("up")).toMatchObject({ code: 1, output: expect.stringContaining("Build failed") });
}

onRealProviders("the purge function on real provider code", () => {
  const site = deploySite();
  const functions = () => site.google.list("functions");

  test("a failed first build is built again, also after a refresh has cleared the error", async () => {
    await upWithFailedBuild(site);
    expect(functions()).toMatchObject([{ state: "FAILED" }]);
    await site.run("refresh");
    await site.run("preview");
    await site.run("up");
    const [{ url }] = functions();
    expect(functions()).toMatchObject([{ state: "ACTIVE" }]);
    expect(hookUrls(site)).toEqual([url, url]);
  });

  test("a failed update is sent again, and the function keeps its URL and its token meanwhile", async () => {
    const [{ url }] = functions();
    await site.set("--secret", "purgeToken", token("second"));
    await upWithFailedBuild(site);
    expect(pinnedToken(site.google)).toBe(token("first"));
    await site.run("up");
    expect(pinnedToken(site.google)).toBe(token("second"));
    expect(site.google.writes().findLast(({ method }) => method === "PATCH").query.updateMask).toContain("buildConfig");
    expect(functions()).toMatchObject([{ url }]);
    expect(await googleSteps(site, await site.run("up"))).toEqual([]);
  });

  test("a new region waits for its grants, and moves the hooks", async () => {
    await site.set("functionRegion", "europe-west1");
    await site.run("preview");
    expect(await site.run("up")).toEqual(expect.arrayContaining(["replace site-purge-iam-wait", "replace site-purge"]));
    const [{ url }] = functions();
    expect(functions()).toMatchObject([{ name: expect.stringContaining("/europe-west1/") }]);
    expect(hookUrls(site)).toEqual([url, url]);
    expect(site.google.list("b")).toMatchObject([{ location: "EUROPE-WEST1" }]);
    expect(site.google.grants()).toHaveLength(6);
  });

  test("a function that a refresh finds failed is built again", async () => {
    functions()[0].state = "FAILED";
    await site.run("refresh");
    expect(await googleSteps(site, await site.run("up"))).toEqual(["update site-purge"]);
    expect(functions()).toMatchObject([{ state: "ACTIVE" }]);
  });
});

onRealProviders(`a function that ${OLD_COMMIT} left unbuilt`, () => {
  // That commit crashes Cloudflare's real provider on its second up.
  const site = realDeployment("site", ["gcp", "tls", "time"], { ...ON_GOOGLE, purgeToken: { secret: token("first") } });

  test.skipIf(lacksOldCommit())("is built in place, with nothing of Google's deleted or replaced", async () => {
    await withOldInfra(site.sandbox, async () => {
      await upWithFailedBuild(site);
      await site.run("up");
    });
    // The control: that second up passed, and built nothing.
    expect(site.google.list("functions")).toMatchObject([{ state: "FAILED" }]);
    const labelled = ["images", "purge-token", "source", "webhook-secret"].map((name) => `update site-purge-${name}`);
    expect(await googleSteps(site, await site.run("up"))).toEqual(["update site-purge", ...labelled]);
    expect(site.google.list("functions")).toMatchObject([{ state: "ACTIVE" }]);
    expect(site.google.writes().filter(({ method }) => method === "DELETE")).toEqual([]);
  });
});
