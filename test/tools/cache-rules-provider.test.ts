// The code that writes the cache rules, without the engine, so that it can meet many more histories.
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { cacheRules, refOf } from "../../infra/site/cache-rules.ts";
import { provider } from "../../infra/site/cloudflare/rules.ts";
import { StandInCloudflare } from "../../scripts/rehearsal/stand-ins/cloudflare-api.ts";
import { serve } from "../../scripts/support/loopback.ts";
import { during, editsFrom, outages, RULE_EDITS, theirRules } from "../support/dashboard.ts";
import { failCalls, isOurs, responseRulesOf, rulesOf, stopFailing } from "../support/zone.ts";

vi.mock("node:timers/promises", () => ({ setTimeout: async () => {} }));

const round = fc.record({
  edits: editsFrom(RULE_EDITS),
  outage: outages,
  site: fc.constantFrom("blog", "docs"),
  ttlSeconds: fc.constantFrom(7200, 9000, undefined),
});

test("two sites never write the user's rules or each other's, converge, and leave nothing", async () => {
  let zone = new StandInCloudflare();
  const server = await serve((request) => zone.answer(request));
  onTestFinished(server.close);

  const property = fc.asyncProperty(fc.array(round, { minLength: 1, maxLength: 8 }), async (rounds) => {
    zone = new StandInCloudflare();
    zone.zone.plan.legacy_id = "pro";
    const states = {};
    const inputsOf = (site, ttlSeconds) => ({
      zoneId: "zone",
      connection: { baseUrl: server.url, apiToken: zone.token },
      knownIds: {},
      ...cacheRules(
        { hosts: [`${site}.example.com`], ttlSeconds, bypassPaths: [], bypassCookies: [], cachePaths: [] },
        site,
        site,
      ),
    });
    // What the engine does. No lifetime stands for a destroy.
    async function run(site, ttlSeconds) {
      const [olds, news] = [states[site], inputsOf(site, ttlSeconds)];
      if (!ttlSeconds) states[site] = olds && (await provider.delete("zone", olds));
      else if (olds) states[site] = (await provider.update("zone", olds, news)).outs;
      else {
        const created = await provider.create(news).catch((error) => {
          states[site] = error.properties;
          throw error;
        });
        states[site] = created.outs;
      }
    }
    const rulesNotOf = (site) =>
      structuredClone([...rulesOf(zone), ...responseRulesOf(zone)].filter(({ ref }) => !ref.endsWith(`_${site}`)));

    for (const { edits, outage, site, ttlSeconds } of rounds) {
      for (const { edit, pick } of edits) RULE_EDITS[edit](zone, pick);
      const before = rulesNotOf(site);
      const has = (role) => [...rulesOf(zone), ...responseRulesOf(zone)].some(({ ref }) => ref === refOf(role, site));
      const wasCached = has("cache");
      if (outage) failCalls(zone, during(outage), outage);
      await run(site, ttlSeconds).catch((error) => expect(error.message).toMatch(/502.*Run this again/));
      stopFailing(zone);
      expect(rulesNotOf(site)).toEqual(before);
      if (has("cache") && !wasCached) expect([has("bypass"), has("response")]).toEqual([true, true]);
    }
    const theirs = theirRules(zone);
    for (const site of ["blog", "docs"]) await run(site, 7200);
    for (const site of ["blog", "docs"]) {
      expect(await provider.diff("zone", states[site], inputsOf(site, 7200))).toEqual({ changes: false });
      const { cache, bypass, response } = inputsOf(site, 7200);
      expect(responseRulesOf(zone).filter(({ ref }) => ref.endsWith(site))).toMatchObject([response]);
      const seen = rulesOf(zone).filter((rule) => !isOurs(rule) || rule.ref.endsWith(site));
      expect(seen).toMatchObject([
        { ...cache, description: expect.any(String) },
        ...theirs,
        { ...bypass, description: expect.any(String) },
      ]);
    }
    for (const site of ["blog", "docs"]) await run(site, undefined);
    expect([rulesOf(zone), responseRulesOf(zone)]).toEqual([theirs, []]);
  });
  await fc.assert(property, { seed: 11, numRuns: 200 });
});

test("a host that goes is cached for no longer than the response rule covers it", async () => {
  const zone = new StandInCloudflare();
  const server = await serve((request) => zone.answer(request));
  onTestFinished(server.close);
  const inputsOf = (...hosts) => ({
    zoneId: "zone",
    connection: { baseUrl: server.url, apiToken: zone.token },
    knownIds: {},
    ...cacheRules({ hosts, ttlSeconds: 7200, bypassPaths: [], bypassCookies: [], cachePaths: [] }, "key", ""),
  });
  const covers = () => responseRulesOf(zone)[0].expression.includes("b.example.com");
  const { outs } = await provider.create(inputsOf("a.example.com", "b.example.com"));
  failCalls(zone, ({ body }) => body.includes("edge_ttl"), { carriedOut: false });
  await expect(provider.update("zone", outs, inputsOf("a.example.com"))).rejects.toThrow("502");
  expect(covers()).toBe(true);
  stopFailing(zone);
  await provider.update("zone", outs, inputsOf("a.example.com"));
  expect(covers()).toBe(false);
});
