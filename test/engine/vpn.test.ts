import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { deployment, expectHidden, MARKER, onEngine, testFirstRuns } from "../support/deployment.ts";
import { scratchFolder } from "../support/scripts.ts";

onEngine("vpn", () => {
  const vpn = deployment("vpn", { "passwords.phone": { secret: `${MARKER}-password` } });
  testFirstRuns("vpn", vpn, "vpn-instance");

  test("new ranges touch only the security group, even when a newer image is out", async () => {
    vpn.sandbox.account.put({ type: "aws:ec2/ami:Ami", id: "ami-00000000000000014", inputs: {}, outputs: {} });
    await vpn.set("allowedRanges", "198.51.100.0/24");
    expect(await vpn.run("up")).toEqual(["update vpn-firewall"]);
  });

  test("adding, removing and reordering users leaves the others and the instance alone", async () => {
    const before = await vpn.sandbox.outputs();
    await vpn.set("users", "tablet,phone");
    expect(await vpn.run("up")).toEqual([
      "create vpn-key-tablet",
      "create vpn-password-tablet",
      "create vpn-user-tablet",
      "delete vpn-key-laptop",
      "delete vpn-password-laptop",
      "delete vpn-user-laptop",
    ]);
    expect((await vpn.sandbox.outputs()).clients.phone).toEqual(before.clients.phone);
  });

  test("a change of architecture replaces the instance, keeps the address and the credentials, and takes the newest image", async () => {
    const before = await vpn.sandbox.outputs();
    await vpn.set("instanceType", "t4g.micro");
    expect(await vpn.run("up")).toEqual(["replace vpn-address-link", "replace vpn-instance"]);
    const after = await vpn.sandbox.outputs();
    expect(after.address).toBe(before.address);
    expect(vpn.sandbox.account.list("aws:ec2/instance:Instance")).toMatchObject([
      { inputs: { ami: "ami-00000000000000014" } },
    ]);
    expect(after.instanceId).not.toBe(before.instanceId);
    expect(after.clients.tablet.pptp).toEqual(before.clients.tablet.pptp);
  });

  test("a pinned image of the other architecture is refused", async () => {
    await vpn.set("ami", "ami-00000000000000014");
    await vpn.set("instanceType", "t3.micro");
    expect(await vpn.expectRefusal("t3.micro needs an amd64 image")).toEqual([]);
    await vpn.set("instanceType", "t4g.micro");
  });

  test("a host name that is in use is refused, and a free one gets a record", async () => {
    const theirs = vpn.sandbox.cloudflare.putRecord({ name: "home.example.com", type: "A", content: "198.51.100.1" });
    await vpn.set("hostname", "home.example.com");
    expect(await vpn.expectRefusal('already has a record (A "198.51.100.1")')).toEqual([]);
    await vpn.set("hostname", "vpn.example.com");
    expect(await vpn.run("up")).toEqual([
      "create vpn-dns",
      "create vpn-dns-claim",
      "create vpn-dns-removal",
      "update vpn-credentials",
    ]);
    expect(vpn.sandbox.cloudflare.records).toMatchObject([
      theirs,
      { name: "vpn.example.com", content: "203.0.113.10" },
    ]);
  });

  test("a new region is refused with how to move, whatever the zone is set to", async () => {
    const before = vpn.sandbox.account.list();
    await vpn.set("aws:region", "eu-west-1");
    for (const zone of ["us-east-1a", "eu-west-1a"]) {
      await vpn.set("availabilityZone", zone);
      await vpn.expectRefusal(/^(?!.*availabilityZone).*config set aws:region us-east-1 --stack vpn\s+To move/s);
    }
    expect(vpn.sandbox.account.list()).toEqual(before);
    await vpn.set("aws:region", "us-east-1");
    await vpn.sandbox.pulumi(["config", "rm", "availabilityZone"]);
    expect(await vpn.run("up")).toEqual([]);
  });

  test("one command writes a user's files for their eyes only, and names the users for a wrong one", async () => {
    const out = scratchFolder();
    const { code, output } = await vpn.script("vpn-client", ["phone", "--out", out]);
    expect(code, output).toBe(0);
    expect(readdirSync(out).map((name) => [name, statSync(join(out, name)).mode & 0o777])).toEqual([
      ["shoestring-123.conf", 0o600],
      ["shoestring-443.conf", 0o600],
      ["shoestring-53.conf", 0o600],
      ["shoestring.conf", 0o600],
      ["shoestring.nmconnection", 0o600],
      ["shoestring.ps1", 0o600],
    ]);
    expect(readFileSync(join(out, "shoestring.ps1"), "utf8")).toContain(`'phone' '${MARKER}-password'`);
    expect(output).not.toMatch(/MARKER|█/);
    expect(await vpn.script("vpn-client", ["laptop"])).toMatchObject({
      code: 2,
      output: expect.stringContaining("phone, tablet"),
    });
    for (const flag of ["--exclude=printer", "--port=80"])
      expect(await vpn.script("vpn-client", ["phone", flag])).toMatchObject({
        code: 2,
        output: expect.stringMatching(/^--(exclude: "printer"|port "80") is not/),
      });
  });

  test("no password or key is in state, output, logs or user-data", async () => {
    const { clients, probe } = await vpn.sandbox.outputs();
    const { tablet, phone } = clients;
    const server = vpn.sandbox.account
      .list("aws:ssm/parameter:Parameter")
      .find(({ inputs }) => inputs.name.endsWith("/server"));
    const secrets = [
      probe.privateKey,
      tablet.pptp.password,
      tablet.wireguard.privateKey,
      phone.wireguard.privateKey,
      JSON.parse(server.inputs.value).privateKey,
    ];
    // User-data is in state, so the search covers it.
    expect(vpn.everythingVisible()).toContain("shoestring-vpn-install.service");
    expectHidden(vpn, secrets);
  });

  test("giving up the Elastic IP warns of the PPTP connections that still hold it", async () => {
    await vpn.set("elasticIp", "false");
    await vpn.set("pptp", "false");
    const { output } = await vpn.attempt("preview");
    expect(output).toMatch(
      /203.0.113.10 goes back to AWS for good.*do not hold vpn.example.com.*delete the PPTP connection/,
    );
  });

  test("the last user can be removed", async () => {
    await vpn.sandbox.pulumi(["config", "rm", "passwords.phone"]);
    await vpn.set("users", "");
    expect(await vpn.run("up")).toEqual(expect.arrayContaining(["delete vpn-user-phone", "delete vpn-user-tablet"]));
    expect((await vpn.sandbox.outputs()).clients).toEqual({});
  });
});
