import { describe, expect, test } from "vitest";
import { inFrontOf } from "../support/aws-denial.ts";
import { lacksOldCommit, OLD_COMMIT, RELEASES, withOldInfra } from "../support/old-infra.ts";
import { expectHeldToAccount, otherAccount } from "../support/operations/user.ts";
import { configure, firstConfig, WORLDS } from "../support/operations/worlds.ts";
import { runningInstances, s3Of } from "../support/providers/aws-holdings.ts";
import { onRealProviders, realDeployment } from "../support/real-providers.ts";
import { stopUnnoticed } from "../support/vpn-power.ts";

const STACKS = [
  ["cors", "aws"],
  ["build-secrets", "gcp"],
  [
    "build-secrets",
    "gcp",
    { githubRepository: "someone/app", steps: [{ name: "a", args: ["$_IMAGE"], secretEnv: ["NPM_TOKEN"] }] },
  ],
];

describe.skipIf(lacksOldCommit())(`from ${OLD_COMMIT}, on real provider code`, () => {
  for (const [stack, provider, changes] of STACKS) {
    onRealProviders(`${stack} ${Object.keys(changes ?? {})}`, () => {
      const deployed = realDeployment(stack, [provider], changes);
      const ids = async () =>
        (await deployed.state()).filter(({ type }) => type.startsWith(`${provider}:`)).map(({ id }) => id);

      test("one up deletes and replaces nothing, and the next changes nothing", async () => {
        await withOldInfra(deployed.sandbox, () => deployed.run("up"));
        const [before, outputs] = [await ids(), await deployed.sandbox.outputs()];
        expect(before).not.toEqual([]);
        expect((await deployed.run("up")).filter((step) => /^(delete|replace) /.test(step))).toEqual([]);
        expect(await ids()).toEqual(expect.arrayContaining(before));
        expect(await deployed.sandbox.outputs()).toMatchObject(outputs);
        expect(await deployed.run("up")).toEqual([]);
      });
    });
  }

  onRealProviders("vpn", () => {
    const vpn = realDeployment("vpn", ["aws"]);

    test("the new commands work before the upgrade, which replaces the instance once and keeps all that clients hold", async () => {
      await withOldInfra(vpn.sandbox, () => vpn.run("up"));
      const { instanceId, ...kept } = await vpn.sandbox.outputs();
      expect((await vpn.script("vpn", ["stop"])).code).toBe(0);
      expect((await vpn.attempt("preview")).output).toMatch(/replaces the instance once.*client files stay valid/);
      expect((await vpn.run("up")).filter((step) => /^(delete|replace) /.test(step))).toEqual([
        "replace vpn-address-link",
        "replace vpn-instance",
      ]);
      expect(await vpn.sandbox.outputs()).toMatchObject(kept);
      expect(await runningInstances(vpn.moto)).toMatchObject([
        { PublicIpAddress: kept.address, InstanceId: expect.not.stringMatching(instanceId) },
      ]);
      expect((await vpn.attempt("preview")).output).not.toContain("replaces the instance");
      await stopUnnoticed(vpn);
    });
  });
});

describe.skipIf(lacksOldCommit())(`from ${RELEASES[1]}, on real provider code`, () => {
  onRealProviders.each(Object.keys(WORLDS))("%s", (stack) => {
    const world = WORLDS[stack]();
    const { deployed } = world;

    test("one up, in the right account only, deletes and replaces nothing, and the next changes nothing", async () => {
      const config = firstConfig(world);
      await world.addTheirs();
      await configure(deployed, config);
      await withOldInfra(deployed.sandbox, () => deployed.run("up"), RELEASES[1]);
      const outputs = await deployed.sandbox.outputs();
      if (stack === "vpn") await expectHeldToAccount(deployed, ["up"]);
      expect((await deployed.run("up")).filter((step) => /^(delete|replace) /.test(step))).toEqual([]);
      await world.isAs(config);
      expect(await deployed.sandbox.outputs()).toMatchObject(outputs);
      expect(await deployed.run("up", "--refresh")).toEqual([]);
      await deployed.run("destroy");
      expect(await world.ours()).toEqual([]);
    });
  });

  onRealProviders.each([
    ["its own bucket", {}, /account 999999999999, cannot list the stack's bucket/],
    [
      "the user's",
      { existingBucket: "theirs", overwriteRulesOn: "theirs" },
      /seen-from-999999999999[\s\S]*Access Denied/,
    ],
  ])("cors on %s, whose ARN names no account", (_whose, changes, refusal) => {
    const cors = realDeployment("cors", ["aws"], changes);

    test("is not held to one that cannot reach it", async () => {
      await s3Of(cors.moto).createBucket({ Bucket: "theirs" });
      await withOldInfra(cors.sandbox, () => cors.run("up"), RELEASES[1]);
      const env = await otherAccount(cors);
      await inFrontOf(
        cors,
        (_region, { headers }) => headers.authorization.includes(env.AWS_ACCESS_KEY_ID) && "Access Denied",
      );
      const { code, output } = await cors.attempt("up", [], env);
      expect([code, output]).toEqual([1, expect.stringMatching(refusal)]);
      await cors.run("up");
      expect(await cors.run("up", "--expect-no-changes")).toEqual([]);
    });
  });
});
