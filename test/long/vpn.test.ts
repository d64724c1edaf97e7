import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { intercept } from "../support/aws-denial.ts";
import { lacksOldCommit, OLD_COMMIT, withOldInfra } from "../support/old-infra.ts";
import { ec2Of, openPorts, runningInstances, vpnParameters } from "../support/providers/aws-holdings.ts";
import { onRealProviders, realDeployment } from "../support/real-providers.ts";
import { addressOf, expectNoDrift, startReady, stopUnnoticed } from "../support/vpn-power.ts";

const SSH_KEY = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAABAgMEBQYHCAkKCwwNDg8QERITFBUWFxgZGhscHR4f";

onRealProviders("vpn on real provider code, setting by setting", () => {
  const vpn = realDeployment("vpn", ["aws"], { sshPublicKey: SSH_KEY, sshRanges: "192.0.2.0/24" });

  test("SSH gets a key pair and a rule of its own", async () => {
    await vpn.run("up");
    expect(await runningInstances(vpn.moto)).toMatchObject([{ KeyName: expect.stringMatching(/^vpn-ssh-/) }]);
    expect(await openPorts(vpn.moto)).toContain("tcp 22 192.0.2.0/24");
  });

  test("changing the users leaves the others and the instance alone", async () => {
    const { phone, server, settings } = await vpnParameters(vpn.moto);
    await vpn.set("users", "tablet,phone");
    expect((await vpn.run("up")).filter((step) => !/key|password/.test(step))).toEqual([
      "create vpn-user-tablet",
      "delete vpn-user-laptop",
    ]);
    expect(await vpnParameters(vpn.moto)).toEqual({ phone, server, settings, tablet: expect.anything() });
  });

  test("new ranges take the place of the old ones", async () => {
    const ranges = "198.51.100.0/24,203.0.113.7/32";
    await vpn.set("allowedRanges", ranges);
    expect(await vpn.run("up")).toEqual(["update vpn-firewall"]);
    expect(await openPorts(vpn.moto)).toEqual([
      `47 0 ${ranges}`,
      `tcp 1723 ${ranges}`,
      "tcp 22 192.0.2.0/24",
      ...[123, 443, 51820, 53].map((port) => `udp ${port} ${ranges}`),
    ]);
  });

  test("a new region, with a zone of that region, is refused and the server stays", async () => {
    const before = await runningInstances(vpn.moto);
    await vpn.set("aws:region", "eu-west-1");
    await vpn.set("availabilityZone", "eu-west-1a");
    expect(await vpn.expectRefusal("config set aws:region us-east-1")).toEqual([]);
    expect(await runningInstances(vpn.moto)).toEqual(before);
    await vpn.set("aws:region", "us-east-1");
    await vpn.sandbox.pulumi(["config", "rm", "availabilityZone"]);
    expect(await vpn.run("up")).toEqual([]);
  });

  test("a stopped server stays stopped through new settings, which replace nothing, and starts at its address", async () => {
    const { address } = await vpn.sandbox.outputs();
    await stopUnnoticed(vpn);
    await vpn.sandbox.pulumi([
      "config",
      "set-all",
      ...["dnsServers=8.8.8.8", "wireguardPort=4500", "mtu=1380", "idleMinutes=30"].map(
        (pair) => `--plaintext=${pair}`,
      ),
    ]);
    expect(await vpn.run("up")).toEqual(["update vpn-firewall", "update vpn-settings"]);
    expect((await vpnParameters(vpn.moto)).settings).toMatchObject({
      dnsServers: ["8.8.8.8"],
      ports: [4500, 443, 123, 53],
      mtu: 1380,
      idleMinutes: 30,
    });
    expect(await runningInstances(vpn.moto)).toEqual([]);
    expect(await startReady(vpn)).toBe(`vpn is ready at ${address}.\n`);
    await expectNoDrift(vpn);
  });

  test("the preview names a type outside the free plan, until it is deployed", async () => {
    await vpn.set("instanceType", "t3.nano");
    expect((await vpn.attempt("preview")).output).toMatch(
      /may not run t3.nano.*server stopped.*set instanceType t3.micro --stack vpn/,
    );
    expect(await vpn.run("up")).toEqual(["update vpn-instance"]);
    expect((await vpn.attempt("preview")).output).not.toContain("free plan");
  });

  test("an ARM type replaces the instance, with the ARM image, and keeps the address and the credentials", async () => {
    const [before, parameters] = [await vpn.sandbox.outputs(), await vpnParameters(vpn.moto)];
    await vpn.set("instanceType", "t4g.nano");
    expect(await vpn.run("up")).toEqual(["replace vpn-address-link", "replace vpn-instance"]);
    const { instanceId } = await vpn.sandbox.outputs();
    expect(instanceId).not.toBe(before.instanceId);
    expect(await runningInstances(vpn.moto)).toMatchObject([
      { InstanceId: instanceId, ImageId: "ami-00000000000000a64" },
    ]);
    expect((await ec2Of(vpn.moto).describeAddresses()).Addresses).toMatchObject([
      { PublicIp: before.address, InstanceId: instanceId },
    ]);
    expect(await vpnParameters(vpn.moto)).toEqual(parameters);
  });
});

onRealProviders("a vpn with a host name, on real provider code", () => {
  const HOSTNAME = "vpn.example.com";
  const RECORD_UPDATES = ["update vpn-dns", "update vpn-dns-claim", "update vpn-dns-removal"];
  const vpn = realDeployment("vpn", ["aws", "cloudflare"], { pptp: "false", hostname: HOSTNAME });
  const expectRecord = (content, name = HOSTNAME) =>
    expect(vpn.sandbox.cloudflare.records).toMatchObject([{ name, type: "A", content, proxied: false, ttl: 60 }]);
  let clients = {};

  test("the name leads to the Elastic IP, and client files hold it", async () => {
    await vpn.run("up");
    ({ clients } = await vpn.sandbox.outputs());
    expect(clients.phone.server).toBe(HOSTNAME);
    expectRecord((await ec2Of(vpn.moto).describeAddresses()).Addresses[0].PublicIp);
    await expectNoDrift(vpn);
  });

  test("giving the Elastic IP up is warned of, and the name follows to the new instance", async () => {
    const { address } = await vpn.sandbox.outputs();
    await vpn.set("elasticIp", "false");
    expect((await vpn.attempt("preview")).output).toContain(`${address} goes back to AWS for good`);
    expect(await vpn.run("up")).toEqual([
      "delete vpn-address",
      "delete vpn-address-link",
      "replace vpn-instance",
      ...RECORD_UPDATES,
    ]);
    expectRecord(await addressOf(vpn));
    expect((await vpn.sandbox.outputs()).clients).toEqual(clients);
  });

  test("start points the name at the new address, which is no drift", async () => {
    const before = await addressOf(vpn);
    await stopUnnoticed(vpn);
    expect(await startReady(vpn)).toContain(`${HOSTNAME} now leads to`);
    expect(await addressOf(vpn)).not.toBe(before);
    expectRecord(await addressOf(vpn));
    await expectNoDrift(vpn);
    expectRecord(await addressOf(vpn));
    expect((await vpn.sandbox.outputs()).clients).toEqual(clients);
  });

  test("a new name gets the address of now, and not the one in state", async () => {
    await vpn.script("vpn", ["stop"]);
    await startReady(vpn);
    await vpn.set("hostname", "home.example.com");
    expect(await vpn.run("up")).toEqual(["replace vpn-dns-claim", "update vpn-dns", "update vpn-dns-removal"]);
    expectRecord(await addressOf(vpn), "home.example.com");
  });

  test("the name follows a restart for a new type", async () => {
    const before = await addressOf(vpn);
    await vpn.set("instanceType", "t3.small");
    expect(await vpn.run("up")).toEqual([...RECORD_UPDATES, "update vpn-instance"]);
    expect(await addressOf(vpn)).not.toBe(before);
    expectRecord(await addressOf(vpn), "home.example.com");
  });

  test("stop names the second instance of a replacement that failed half-way, and up finishes it", async () => {
    vpn.sandbox.cloudflare.denied = ["DNS Edit"];
    await vpn.set("instanceType", "t4g.micro");
    expect((await vpn.attempt("up")).code).not.toBe(0);
    vpn.sandbox.cloudflare.denied = [];
    const stopped = await vpn.script("vpn", ["stop"]);
    const [{ InstanceId }] = await runningInstances(vpn.moto);
    expect(stopped).toMatchObject({ code: 1, output: expect.stringMatching(`${InstanceId} is running.*pulumi up`) });
    await vpn.run("up");
    expect(await runningInstances(vpn.moto)).toMatchObject([{ InstanceId }]);
    expectRecord(await addressOf(vpn), "home.example.com");
  });

  test("without a token, or with the record deleted, the server is not started, and the fix works", async () => {
    await vpn.script("vpn", ["stop"]);
    expect(await vpn.script("vpn", ["start"], { CLOUDFLARE_API_TOKEN: "" })).toMatchObject({
      code: 1,
      output: expect.stringContaining("Set CLOUDFLARE_API_TOKEN"),
    });
    vpn.sandbox.cloudflare.records = [];
    expect((await vpn.script("vpn", ["start"])).output).toMatch(
      /not started.*was deleted.*pulumi up --refresh --stack vpn/,
    );
    expect(await runningInstances(vpn.moto)).toEqual([]);
    expect(await vpn.run("up", "--refresh")).toEqual([
      "create vpn-dns",
      "replace vpn-dns-removal",
      "update vpn-dns-claim",
    ]);
    expectRecord("192.0.2.1", "home.example.com");
    await startReady(vpn);
    expectRecord(await addressOf(vpn), "home.example.com");
  });

  test("the Cloudflare token is nowhere on AWS, and destroy takes the record and nothing else", async () => {
    const { cloudflare } = vpn.sandbox;
    expect(JSON.stringify([await vpnParameters(vpn.moto), await vpn.state()])).not.toContain(cloudflare.token);
    const other = cloudflare.putRecord({ name: "example.com", type: "A", content: "198.51.100.1" });
    await vpn.run("destroy");
    expect(cloudflare.records).toEqual([other]);
  });
});

onRealProviders("100 users, with a Parameter Store that refuses writes side by side", () => {
  const users = Array.from({ length: 100 }, (_, n) => `user${n}`);
  const vpn = realDeployment("vpn", ["aws"], { users });

  async function refuseOverlaps() {
    let writing = 0;
    await intercept(vpn, async ({ headers }, pass) => {
      // AWS lists this error for a put, and not for a delete.
      if (headers["x-amz-target"] !== "AmazonSSM.PutParameter") return pass();
      if (writing > 0) return { status: 400, body: '{"__type": "TooManyUpdates"}' };
      writing++;
      return sleep(50)
        .then(pass)
        .finally(() => writing--);
    });
  }

  test("are created, thinned out and destroyed", async () => {
    await refuseOverlaps();
    await vpn.run("up");
    await vpn.set("users", users.filter((_, n) => n % 2).join());
    expect((await vpn.run("up")).filter((step) => step.startsWith("delete vpn-user-"))).toHaveLength(50);
    await vpn.run("destroy");
    expect(await vpnParameters(vpn.moto)).toEqual({});
  });

  test.skipIf(lacksOldCommit())(`the control: ${OLD_COMMIT} fails`, async () => {
    await refuseOverlaps();
    await withOldInfra(vpn.sandbox, () => vpn.expectRefusal("TooManyUpdates"));
  });
});
