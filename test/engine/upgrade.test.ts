import { expect, test } from "vitest";
import { RESPONSE_PHASE } from "../../infra/site/cache-rules.ts";
import { deployment, onEngine } from "../support/deployment.ts";
import { restore } from "../support/released.ts";
import { responseRulesOf, rulesetOf } from "../support/zone.ts";

const FIXTURES = [
  ...["cors", "build-secrets", "site"].map((stack) => [stack, 1]),
  ...["cors", "vpn", "build-secrets", "site", "site.google", "mail"].map((stack) => [stack, 2]),
];

onEngine.each(FIXTURES)("%s, as format %i stored it", (stack, format) => {
  const deployed = deployment(stack);

  test("one up deletes and replaces nothing and keeps every output, and the next changes nothing", async () => {
    const outputs = await restore(deployed.sandbox, stack, format);
    const { account, cloudflare, netlify } = deployed.sandbox;
    const ids = () =>
      [
        account.list(),
        cloudflare.records,
        cloudflare.rulesets,
        cloudflare.rulesets.flatMap(({ rules }) => rules),
        netlify.hooks,
      ]
        .flatMap((items) => items.map(({ id }) => id))
        .sort();
    const [before, purges] = [ids(), cloudflare.purges.length];
    expect(before).not.toEqual([]);
    // Only where no stand-in table has an update: those plan no outputs, so all that follows seems replaced.
    for (const command of stack === "site" && format === 2 ? ["preview", "up"] : ["up"])
      expect((await deployed.run(command)).filter((step) => !/^(create|update) /.test(step))).toEqual([]);
    // A site gains its response rule, and the ruleset for it.
    const gained = [rulesetOf(cloudflare, RESPONSE_PHASE) ?? [], responseRulesOf(cloudflare)]
      .flat()
      .map(({ id }) => id);
    expect([ids(), gained.length]).toEqual([[...before, ...gained].sort(), stack.startsWith("site") ? 2 : 0]);
    if (stack.startsWith("site")) expect(cloudflare.purges).toHaveLength(purges + 1);
    expect(await deployed.sandbox.outputs()).toMatchObject(outputs);
    expect(await deployed.run("up", "--expect-no-changes")).toEqual([]);
    const stubs = (await deployed.state()).flatMap(({ outputs }) => outputs?.__provider ?? []);
    expect(stubs.filter((stub) => !/^const load = .{100,400}\);$/s.test(stub))).toEqual([]);
  });
});

onEngine("vpn, as format 1 stored it", () => {
  const vpn = deployment("vpn");

  test("one up replaces the instance, says so, and keeps all that clients hold, and the next changes nothing", async () => {
    const { instanceId, ...kept } = await restore(vpn.sandbox, "vpn");
    const { code, output, steps } = await vpn.attempt("up");
    expect(code, output).toBe(0);
    expect(output).toMatch(/replaces the instance once.*address, keys, passwords and existing client files stay valid/);
    expect(steps.filter((step) => !/^(create|update) /.test(step))).toEqual([
      "replace vpn-address-link",
      "replace vpn-instance",
    ]);
    expect(await vpn.sandbox.outputs()).toMatchObject({ ...kept, instanceId: expect.not.stringMatching(instanceId) });
    expect(await vpn.attempt("up", ["--expect-no-changes"])).toMatchObject({
      code: 0,
      output: expect.not.stringContaining("replaces the instance"),
    });
  });
});
