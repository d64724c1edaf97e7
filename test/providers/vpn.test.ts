import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EXPLAINED, inFrontOf, POLICY_DENIAL } from "../support/aws-denial.ts";
import { testCycle } from "../support/cycle.ts";
import { ec2Of, openPorts, runningInstances, vpnParameters } from "../support/providers/aws-holdings.ts";
import { onRealProviders, realDeployment } from "../support/real-providers.ts";
import { addressOf, expectNoDrift, startReady, stopUnnoticed } from "../support/vpn-power.ts";

onRealProviders("vpn on real provider code", () => {
  const vpn = realDeployment("vpn", ["aws"]);
  const openTo = (range) => [
    `47 0 ${range}`,
    `tcp 1723 ${range}`,
    ...[123, 443, 51820, 53].map((port) => `udp ${port} ${range}`),
  ];

  testCycle(vpn, {
    async created() {
      const { address, instanceId, clients } = await vpn.sandbox.outputs();
      // Of moto's images, this is the newest Debian 13 that is not a backports one.
      expect(await runningInstances(vpn.moto)).toMatchObject([
        { InstanceId: instanceId, ImageId: "ami-00000000000000013", MetadataOptions: { HttpTokens: "required" } },
      ]);
      expect((await ec2Of(vpn.moto).describeAddresses()).Addresses).toMatchObject([
        { PublicIp: address, InstanceId: instanceId },
      ]);
      expect(await openPorts(vpn.moto)).toEqual(openTo("0.0.0.0/0"));
      expect((await vpnParameters(vpn.moto)).phone.pptp.password).toBe(clients.phone.pptp.password);
    },
    async change() {
      await vpn.set("allowedRanges", "198.51.100.0/24");
      expect(await vpn.run("up")).toEqual(["update vpn-firewall"]);
      expect(await openPorts(vpn.moto)).toEqual(openTo("198.51.100.0/24"));
    },
    async destroyed() {
      const ec2 = ec2Of(vpn.moto);
      expect(await runningInstances(vpn.moto)).toEqual([]);
      expect((await ec2.describeAddresses()).Addresses).toEqual([]);
      expect((await ec2.describeVpcs()).Vpcs.filter(({ IsDefault }) => !IsDefault)).toEqual([]);
      expect(await vpnParameters(vpn.moto)).toEqual({});
    },
  });
});

onRealProviders("a vpn with no Elastic IP, on real provider code", () => {
  const vpn = realDeployment("vpn", ["aws"], { elasticIp: "false", pptp: "false" });
  const profileOf = (user) => readFileSync(join(vpn.sandbox.project, "out/vpn", user, "shoestring.conf"), "utf8");

  test("stop stops it, and Pulumi neither starts it nor reports it", async () => {
    await vpn.run("up");
    expect((await ec2Of(vpn.moto).describeAddresses()).Addresses).toEqual([]);
    expect((await vpn.script("vpn-client", ["laptop", "--exclude", "192.168.1.0/24"])).code).toBe(0);
    expect(profileOf("laptop")).toContain(`Endpoint = ${await addressOf(vpn)}:51820`);
    await stopUnnoticed(vpn);
    expect(await vpn.script("vpn-client", ["phone"])).toMatchObject({
      code: 1,
      output: expect.stringContaining("shoestring vpn start"),
    });
  });

  test("start writes everyone's files again for the new address, with the routes that they had", async () => {
    const before = profileOf("laptop");
    expect(await startReady(vpn)).toContain("written again");
    const endpoint = `Endpoint = ${await addressOf(vpn)}:51820`;
    expect(before).not.toContain(endpoint);
    expect(profileOf("phone")).toContain(`${endpoint}\nAllowedIPs = 0.0.0.0/0`);
    expect(profileOf("laptop")).toMatch(new RegExp(`${endpoint}\nAllowedIPs = .* 192.168.0.0/24, 192.168.2.0/23`));
    await expectNoDrift(vpn);
  });
});

onRealProviders("vpn in an account that is held to us-east-2", () => {
  const vpn = realDeployment("vpn", ["aws"]);

  test("another region is refused with the cause and the fix, and the fix works", async () => {
    await inFrontOf(vpn, (region) => region !== "us-east-2" && POLICY_DENIAL);
    await vpn.expectRefusal(EXPLAINED, "preview");
    expect((await vpn.attempt("preview")).output.match(/AWS said/g)).toHaveLength(1);
    await vpn.set("aws:region", "us-east-2");
    expect(await vpn.run("preview")).toContain("create vpn-instance");
  });

  test("a missing permission is not blamed on the region", async () => {
    await inFrontOf(vpn, () => "no identity-based policy allows the action");
    const { code, output } = await vpn.attempt("preview");
    expect(code).not.toBe(0);
    expect(output).toContain("no identity-based policy");
    expect(output).not.toMatch(EXPLAINED);
  });
});
