// Who gets in, and what they reach.
import { expect, test } from "vitest";
import { randomKey } from "../../../infra/vpn/keys.ts";
import { LOGIN_REFUSED, ODD_PASSWORD, THROUGH_NAT } from "../lab.ts";

const PPPD_BAD_OPTION = 2;

export function testTunnels(lab) {
  const { sh, attempt, dial } = lab;

  test("PPTP resolves a name and carries 2 MB through NAT, from a site that ignores ICMP", async () => {
    expect(await dial("laptop")).toMatchObject({ code: 0, output: expect.stringContaining("MPPE 128-bit") });
    expect(await sh("fetch pptp")).toBe(THROUGH_NAT);
  });

  test("WireGuard does too, with an MTU that the internet carries", async () => {
    await sh("wg_up", lab.profile("phone"));
    expect(await sh("fetch wg")).toBe(THROUGH_NAT);
    expect(await sh("cat /sys/class/net/wg0/mtu")).toBe("1280");
  });

  test("clients reach the internet, and not the VPC, the server or each other", async () => {
    const pptpAddress = await sh("ip -n pptp -br -4 address show ppp0 | awk '{ print $3 }'");
    const phoneAddress = lab.outputs.clients.phone.wireguard.address;
    const others = { pptp: [phoneAddress, "10.192.0.1"], wg: [pptpAddress, "10.128.0.1"] };
    for (const [client, own] of Object.entries(others)) {
      await sh("pings", client, "192.0.2.80");
      for (const address of ["10.0.1.20", "10.0.0.10", ...own]) {
        expect((await attempt("pings", client, address)).code, `${client} to ${address}`).toBe(1);
      }
    }
    // The control: the neighbour is there, and the server reaches it.
    await sh("ping -qc1 10.0.1.20");
    expect(await sh("nft list table inet shoestring")).toMatch(
      /set not_internet \{[^}]*169\.254\.0\.0\/16[\s\S]*ip daddr @not_internet reject/,
    );
  });

  test("a wrong password and anything weaker than MS-CHAPv2 with MPPE-128 are refused, and an odd password works", async () => {
    const { password } = lab.outputs.clients.laptop.pptp;
    expect(await dial("laptop", "wrong-password")).toMatchObject(LOGIN_REFUSED);
    for (const weaker of [["nomppe"], ["require-mppe-40", "nomppe-128"], ["refuse-mschap-v2", "require-mppe-128"]]) {
      const { code, output } = await dial("laptop", password, weaker);
      expect(code, output).not.toBe(PPPD_BAD_OPTION);
      expect((await attempt("sleep 3; ip -n pptp -4 address show ppp0 | grep inet")).code, weaker.join(" ")).toBe(1);
    }
    expect((await dial("desk", ODD_PASSWORD)).code).toBe(0);
  });

  test("a wrong key gets nothing through", async () => {
    await sh("wg_up", lab.profile("phone").replace(lab.outputs.clients.phone.wireguard.privateKey, randomKey()));
    expect((await attempt("pings wg 192.0.2.80")).code).toBe(1);
    await sh("wg_up", lab.profile("phone"));
    await sh("pings wg 192.0.2.80");
  });

  test("nmcli accepts the keyfile, whole or split, and reads the odd password", async () => {
    const keyfile = lab.files("desk")["shoestring.nmconnection"];
    const reread = (text) => attempt("nmcli --offline connection modify connection.autoconnect no <<<", text);
    const { code, output } = await reread(keyfile);
    expect(code, output).toBe(0);
    expect(output.split("\n")).toEqual(
      expect.arrayContaining(["require-mppe-128=yes", `password=${ODD_PASSWORD.replace("\\", "\\\\")}`]),
    );
    const split = await reread(lab.files("desk", { include: ["192.0.2.80/32"] })["shoestring.nmconnection"]);
    expect(split.output).toMatch(/^never-default=true$[\s\S]*^route\d=192\.0\.2\.80\/32$/m);
    expect((await reread(keyfile.replace("type=vpn", "type=nonsense"))).code).not.toBe(0);
  });

  test("connection tracking has room for 100 users", async () => {
    expect(await sh("sysctl -n net.netfilter.nf_conntrack_max")).toBe("65536");
  });
}
