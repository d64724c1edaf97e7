// Every request of a site's cycle, from the provider and from the stack's own calls, against Cloudflare's own client.
import { expect, test } from "vitest";
import { typeErrorsIn } from "../support/cloudflare-types.ts";
import { onEngine } from "../support/deployment.ts";
import { siteDeployment } from "../support/site.ts";
import { addRecord, addRules, responseRulesOf, theirRule } from "../support/zone.ts";

onEngine("a site's requests to Cloudflare", () => {
  const config = { purge: "true", mintPurgeToken: "true", adoptDnsRecords: "true", aliases: "blog.example.com" };
  const site = siteDeployment("site", config, ({ cloudflare }) => {
    addRecord(cloudflare, { name: "blog.example.com", content: "elsewhere.example" });
    addRules(cloudflare, [theirRule("Admin")]);
  });

  test("are those that the cloudflare package makes, through up, a change, refresh and destroy", async () => {
    await site.run("up");
    responseRulesOf(site.zone).push({ ...theirRule("Later", { strip_etags: true }), id: "later", ref: "later" });
    await site.set("cachePaths", "/news/");
    await site.set("bypassPaths", "/api/");
    await site.run("up", "--refresh");
    await site.run("destroy");
    const { requests } = await site.sandbox.cloudflareServer;
    expect(requests.filter(({ body }) => body.includes("set_cache_control")).map(({ method }) => method)).toEqual([
      "POST",
      "PATCH",
    ]);
    expect(await typeErrorsIn(requests)).toEqual([]);

    const made = requests.find(({ body }) => body.includes("set_cache_control"));
    const misspelt = { ...made, body: made.body.replace("cloudflare_only", "cloudflareOnly") };
    expect(await typeErrorsIn([misspelt])).toHaveLength(1);
    await expect(typeErrorsIn([{ ...made, method: "PUT" }])).rejects.toThrow("makes no request PUT");
  });
});
