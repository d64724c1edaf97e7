import { beforeAll, expect, test } from "vitest";
import { deployment, onEngine } from "../support/deployment.ts";
import { restore } from "../support/released.ts";
import { testSwitch } from "../support/switch.ts";
import { stopFailing } from "../support/zone.ts";

onEngine("a site on Google, as format 1 stored it", () => {
  const site = deployment("site");
  const held = (type) => site.sandbox.account.list(type);
  beforeAll(() => restore(site.sandbox, "site"));

  testSwitch(site, {
    functionUrls: () => held("gcp:cloudfunctionsv2/function:Function").map(({ outputs }) => outputs.url),
    billable: () => held().filter(({ type }) => type.startsWith("gcp:")),
  });

  test("going back from a switch that failed at its purge still purges what the Worker had queued", async () => {
    const { cloudflare, netlify } = site.sandbox;
    cloudflare.interfere = (call, perform) => (call.url.endsWith("/purge_cache") ? { status: 403 } : perform());
    await site.set("purgeFrom", "cloudflare");
    await site.expectRefusal("Cache Purge");
    expect(cloudflare.workers.at(netlify.hooks[0].data.url)).toBeDefined();
    stopFailing(cloudflare);
    await site.set("purgeFrom", "google");
    expect(await site.run("up")).toContain("update site-purge-on-up");
    expect(cloudflare.workers.scripts).toEqual([]);
  });
});
