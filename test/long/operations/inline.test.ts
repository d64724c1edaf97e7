import { describe, expect, test } from "vitest";
import { lacksOldCommit, RELEASES, withOldInfra } from "../../support/old-infra.ts";
import { upInline } from "../../support/operations/inline.ts";
import { otherAccount } from "../../support/operations/user.ts";
import { configure, firstConfig, WORLDS } from "../../support/operations/worlds.ts";
import { onRealProviders } from "../../support/real-providers.ts";
import { addressOf } from "../../support/vpn-power.ts";

async function changesOf(...args) {
  const { code, output, changes } = await upInline(...args);
  expect(code, output).toBe(0);
  return changes;
}

onRealProviders.each(["site", "mail"])("%s as an inline program", (stack) => {
  const world = WORLDS[stack]();

  test("is deployed for real, and the next up knows what it owns", async () => {
    const config = firstConfig(world);
    await world.addTheirs();
    await configure(world.deployed, config);
    await changesOf(world.deployed, stack);
    await world.isAs(config);
    expect(await changesOf(world.deployed, stack)).toEqual([]);
  });
});

describe.skipIf(lacksOldCommit())(`an inline program of ${RELEASES[1]} that cannot start the dynamic provider`, () => {
  const bare = true;

  onRealProviders("cors", () => {
    const world = WORLDS.cors();
    const cors = world.deployed;

    test("goes on working, and stays in its account", async () => {
      const config = firstConfig(world);
      await configure(cors, config);
      await withOldInfra(cors.sandbox, () => changesOf(cors, "cors", { bare }), RELEASES[1]);
      const buckets = await world.ours();
      await changesOf(cors, "cors", { bare });
      expect(await changesOf(cors, "cors", { bare })).toEqual([]);
      const { output } = await upInline(cors, "cors", { bare, replace: ["**:Bucket::*"] });
      expect(output).toMatch(/cannot be replaced.*pulumi refresh --stack cors/);
      const env = await otherAccount(cors);
      expect(await upInline(cors, "cors", { bare, env })).toMatchObject({
        code: 1,
        output: expect.stringMatching(/stack is in .*123456789012/),
      });
      for (const command of ["refresh", "destroy"]) expect((await cors.attempt(command, [], env)).code).not.toBe(0);
      await changesOf(cors, "cors", { bare });
      await world.isAs(config);
      expect(await world.ours()).toEqual(buckets);
    });
  });

  onRealProviders("vpn with a host name", () => {
    const world = WORLDS.vpn();
    const vpn = world.deployed;
    const records = () => vpn.sandbox.cloudflare.records;

    test("keeps its record, which follows a new address and goes at destroy", async () => {
      await configure(vpn, { elasticIp: "false", pptp: "false" });
      await withOldInfra(vpn.sandbox, () => changesOf(vpn, "vpn", { bare }), RELEASES[1]);
      const [{ id, content }] = records();
      await changesOf(vpn, "vpn", { bare });
      expect(records()).toMatchObject([{ id, content }]);
      await vpn.set("instanceType", "t3.small");
      await changesOf(vpn, "vpn", { bare });
      expect(await addressOf(vpn)).not.toBe(content);
      expect(records()).toMatchObject([{ content: await addressOf(vpn) }]);
      expect(await changesOf(vpn, "vpn", { bare })).toEqual([]);
      await vpn.run("destroy");
      expect([records(), await world.ours()]).toEqual([[], []]);
    });
  });
});
