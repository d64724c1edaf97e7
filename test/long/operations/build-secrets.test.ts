import { expect, test } from "vitest";
import { denying } from "../../support/operations/tripwire.ts";
import { loseState } from "../../support/operations/user.ts";
import { configure, settleIn, WORLDS } from "../../support/operations/worlds.ts";
import { allowBucketSearch } from "../../support/providers/storage-host.ts";
import { onRealProviders } from "../../support/real-providers.ts";

onRealProviders("a deployed build-secrets stack", () => {
  const world = WORLDS["build-secrets"]();
  const build = world.deployed;
  let config = {};

  test("gives its trigger a new secret at the up after the one that was denied", async () => {
    config = { ...(await settleIn(world)), "secrets.NPM_TOKEN": "second-secret" };
    await configure(build, config);
    expect((await denying(build, /^PATCH .*triggers/)).code).not.toBe(0);
    await build.run("up");
    await world.isAs(config);
  });

  test("says what to run where the resource cannot be replaced, and that works", async () => {
    await build.set("rotationDays", "30");
    expect((await denying(build, /^PATCH .*cryptoKeys/)).code).not.toBe(0);
    await build.expectRefusal(/build-key cannot be replaced.*run: pulumi refresh --stack build-secrets/);
    await build.run("refresh");
    await build.run("up");
    expect(build.google.list("cryptoKeys")).toMatchObject([{ rotationPeriod: "2592000s" }]);
  });

  test("keeps its grants through a --replace", async () => {
    expect(await build.run("up", "--replace", "**::build-may-*")).toHaveLength(4);
    await world.isAs(config);
  });

  test("makes no second key after its state is lost, until it is told to", async () => {
    const [keys, { name }] = [build.google.list("cryptoKeys"), build.google.list("b").at(-1)];
    await allowBucketSearch(build);
    await loseState(build, "build-secrets");
    await build.expectRefusal(new RegExp(`second key.*existingKey.*deployBeside ${name}`, "s"));
    await configure(build, { deployBeside: name, existingKey: keys[0].name });
    await build.sandbox.pulumi(["config", "rm", "rotationDays"]);
    await build.run("up");
    expect(build.google.list("cryptoKeys")).toEqual(keys);
  });
});
