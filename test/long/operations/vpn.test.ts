import { join } from "node:path";
import { expect, test } from "vitest";
import { intercept } from "../../support/aws-denial.ts";
import { denying } from "../../support/operations/tripwire.ts";
import { expectHeldToAccount, follow, loseState } from "../../support/operations/user.ts";
import { configure, firstConfig, WORLDS } from "../../support/operations/worlds.ts";
import { vpnParameters } from "../../support/providers/aws-holdings.ts";
import { onRealProviders } from "../../support/real-providers.ts";

onRealProviders("a vpn stack", () => {
  const world = WORLDS.vpn();
  const vpn = world.deployed;
  const config = { ...firstConfig(world), users: "laptop,phone" };
  const urnOf = async (name) => (await vpn.state()).find(({ urn }) => urn.endsWith(`::${name}`)).urn;

  test("is deployed from a saved plan, although it generates secrets", async () => {
    await configure(vpn, config);
    const [plan, env] = [join(vpn.sandbox.folder, "plan.json"), { PULUMI_EXPERIMENTAL: "true" }];
    expect((await vpn.attempt("preview", ["--save-plan", plan], env)).code).toBe(0);
    const { code, output } = await vpn.attempt("up", ["--plan", plan], env);
    if (code !== 0) await vpn.run("up");
    expect(code, output).toBe(0);
    expect((await vpnParameters(vpn.moto)).laptop.pptp.password).toMatch(/^\w{20}$/);
  });

  test("closes its firewall at the up after the one that was denied", async () => {
    config.allowedRanges = "203.0.113.0/24";
    await configure(vpn, config);
    expect((await denying(vpn, /^RevokeSecurityGroupIngress/)).code).not.toBe(0);
    await vpn.run("up");
    await world.isAs(config);
  });

  test("keeps a password whose change was denied, and says what to run", async () => {
    await vpn.set("--secret", "passwords.laptop", "a-new-password");
    expect((await denying(vpn, /^PutParameter/)).code).not.toBe(0);
    await vpn.expectRefusal(/vpn-user-laptop cannot be replaced.*run: pulumi refresh/);
    await vpn.run("refresh");
    await vpn.run("up");
    expect((await vpnParameters(vpn.moto)).laptop.pptp.password).toBe("a-new-password");
  });

  test("lets one user be targeted alone", async () => {
    const args = ["destroy", "--preview-only", "--target", await urnOf("vpn-user-laptop"), "--target-dependents"];
    const { output } = await vpn.sandbox.pulumi(args);
    expect(output).toMatch(/vpn-user-laptop +delete/);
    expect(output).not.toMatch(/vpn-user-phone +delete/);
  });

  test("adds a user with credentials that may not tag, and leaves the others' tags", async () => {
    await vpn.set("users", "laptop,phone,tablet");
    const refusal = { status: 403, body: "<ErrorResponse><Error><Code>AccessDenied</Code></Error></ErrorResponse>" };
    await intercept(vpn, ({ headers, body }, pass) =>
      /Simulate/.test(body) || /(Add|Remove)Tags/.test(headers["x-amz-target"]) ? refusal : pass(),
    );
    expect((await vpn.run("up")).filter((step) => !step.endsWith("-tablet"))).toEqual([]);
    config.users = "laptop,phone,tablet";
  });

  test("keeps its Elastic IP through a --replace", async () => {
    await vpn.expectRefusal("vpn-address cannot be replaced", "up", "--replace", await urnOf("vpn-address"));
    await world.isAs(config);
  });

  test("does not lose a removed user, or its record, to another account", async () => {
    await vpn.set("users", "laptop");
    await expectHeldToAccount(vpn);
    await world.isAs(config);
    await vpn.run("up");
    await world.isAs({ ...config, users: "laptop" });
  });

  test("hands its name to a second stack, and then leaves it alone", async () => {
    await vpn.addStack("vpn.new", { users: "laptop" });
    await vpn.expectRefusal("record for vpn.example.com belongs to the stack vpn.");
    for (const part of [0, 1]) await follow(vpn, "Two stacks", { OLD: "vpn", STACK: "vpn.new" }, part);
    await world.isAs({ users: "laptop", allowedRanges: "0.0.0.0/0" });
  });

  test("makes no second server after its state is lost", async () => {
    await loseState(vpn, "vpn.new");
    await vpn.expectRefusal(/second server. vpc-\w+ was made[\s\S]*deployBeside vpc-/);
  });
});

onRealProviders("a vpn whose record was edited", () => {
  const world = WORLDS.vpn();
  const vpn = world.deployed;

  test("is destroyed whole after the record was deleted", async () => {
    await vpn.run("up");
    vpn.sandbox.cloudflare.records = [];
    await vpn.run("destroy");
    expect(await world.ours()).toEqual([]);
  });

  test("leaves a record that now leads elsewhere", async () => {
    await vpn.run("up");
    const repointed = Object.assign(vpn.sandbox.cloudflare.records[0], { content: "198.51.100.7" });
    await vpn.run("destroy");
    expect(vpn.sandbox.cloudflare.records).toEqual([repointed]);
  });
});
