// A token or a plan that cannot make the response rule.
import { expect, test } from "vitest";
import { RESPONSE_PHASE } from "../../infra/site/cache-rules.ts";
import { onEngine } from "../support/deployment.ts";
import { restore } from "../support/released.ts";
import { siteDeployment } from "../support/site.ts";
import { addResponseRules, isOurs, responseRulesOf, ruleNames, stopFailing } from "../support/zone.ts";

const EXPOSED =
  /no cache response rule.*serves it to everyone.*(Cache Rules \/ (Read|Edit)|Delete or merge 1).*bypassPaths/;

function denyResponseRules(zone, methods) {
  const body = JSON.stringify({ success: false, errors: [{ code: 10000, message: "Authentication error" }] });
  zone.interfere = (request, perform) =>
    methods.includes(request.method) &&
    new RegExp(`${RESPONSE_PHASE}|set_cache_control`).test(request.url + request.body)
      ? { status: 403, body }
      : perform();
}

const ownRules = ({ zone }) => responseRulesOf(zone).filter(isOurs);

async function warns(site, command, ...flags) {
  const { code, output } = await site.attempt(command, flags);
  expect(code, output).toBe(0);
  return EXPOSED.test(output);
}

onEngine("a new site", () => {
  const site = siteDeployment("site");

  test("is refused by a full ruleset, or by a token that cannot read it", async () => {
    const { rules } = addResponseRules(site.zone, 10);
    await site.refuses(/11 cache response rules.*Delete or merge 1/, "preview");
    rules.pop();
    denyResponseRules(site.zone, ["GET"]);
    await site.refuses("Cache Rules / Read", "preview");
  });

  test("caches nothing until the rule is in", async () => {
    denyResponseRules(site.zone, ["POST"]);
    for (const _ of [1, 2]) await site.expectRefusal("Cache Rules / Edit");
    expect(ruleNames(site.zone)).toEqual([]);
    stopFailing(site.zone);
    expect(await warns(site, "up")).toBe(false);
    expect([ruleNames(site.zone), responseRulesOf(site.zone).map(isOurs).at(-1)]).toEqual([["cache", "bypass"], true]);
  });

  test("gets the rule back after an edit, and fails if it cannot", async () => {
    const rules = responseRulesOf(site.zone);
    rules.unshift({ ...rules.pop(), enabled: false });
    denyResponseRules(site.zone, ["PATCH"]);
    await site.expectRefusal("Cache Rules / Edit");
    stopFailing(site.zone);
    expect(await site.run("up")).toEqual(["update site-own-rules"]);
    expect(responseRulesOf(site.zone).at(-1)).toMatchObject({ action: "set_cache_control", enabled: true });
  });

  test("takes only its own rule at destroy", async () => {
    await site.run("destroy");
    expect([responseRulesOf(site.zone).length, ownRules(site)]).toEqual([9, []]);
  });
});

onEngine("a site of format 2", () => {
  const site = siteDeployment("site");

  test("is upgraded with a warning by a token that cannot read the ruleset, and then left alone", async () => {
    await restore(site.sandbox, "site", 2);
    denyResponseRules(site.zone, ["GET", "POST"]);
    expect([await warns(site, "up"), await warns(site, "up", "--expect-no-changes")]).toEqual([true, true]);
  });

  test("is warned in the same way of a full ruleset, and of a write that is refused, without a purge", async () => {
    const purges = site.zone.purges.length;
    const { rules } = addResponseRules(site.zone, 10);
    denyResponseRules(site.zone, ["POST"]);
    expect(await warns(site, "preview", "--expect-no-changes")).toBe(true);
    rules.pop();
    expect([await warns(site, "up"), await warns(site, "preview")]).toEqual([true, true]);
    expect([ownRules(site), site.zone.purges.length]).toEqual([[], purges]);
  });

  test("gets the rule, and a purge, from the first up that can make it", async () => {
    const purges = site.zone.purges.length;
    stopFailing(site.zone);
    expect(await warns(site, "up")).toBe(false);
    expect([ownRules(site).length, site.zone.purges.length]).toEqual([1, purges + 1]);
    expect(await warns(site, "preview", "--expect-no-changes")).toBe(false);
  });
});

onEngine("a site of format 1 whose token never could", () => {
  const site = siteDeployment("site.adopted");

  test("is upgraded and destroyed", async () => {
    await restore(site.sandbox, "site.adopted");
    denyResponseRules(site.zone, ["GET", "POST"]);
    const { output } = await site.attempt("up");
    expect(output).toMatch(EXPOSED);
    expect(output).toContain("With purge off, private pages");
    await site.run("destroy");
    expect(ruleNames(site.zone)).toEqual(["Admin", "Feed"]);
  });
});
