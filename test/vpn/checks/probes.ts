// What verify sends, carried to the real servers through the agent.
import { expect, test } from "vitest";
import { randomKey } from "../../../infra/vpn/keys.ts";
import { faultInReply, startRequest } from "../../../scripts/stacks/vpn/pptp.ts";
import { startHandshake } from "../../../scripts/stacks/vpn/wireguard.ts";

export function testProbes(lab) {
  const { sh } = lab;

  async function handshake(port, privateKey = lab.outputs.probe.privateKey) {
    const { initiation, accepts } = startHandshake({ ...lab.outputs.probe, privateKey });
    const reply = Buffer.from(await sh("send_udp", String(port), initiation.toString("base64")), "base64");
    if (reply.length === 0) return "no answer";
    return accepts(reply) ? "accepted" : "refused";
  }

  test("verify's PPTP request gets a yes from the real pptpd", async () => {
    const ask = `exec 3<>/dev/tcp/203.0.113.10/1723; base64 -d <<<${startRequest().toString("base64")} >&3; head -c 16 <&3 | base64`;
    expect(faultInReply(Buffer.from(await sh("ip netns exec web bash -c", ask), "base64"))).toBeUndefined();
  });

  test("verify's handshake is answered by the kernel on every port, and knocks nobody off", async () => {
    const laptop = lab.outputs.clients.laptop.wireguard;
    const laptopEndpoint = () => sh(`wg show wg0 dump | grep -F ${laptop.address}/32 | cut -f3`);
    await sh("wg_up", lab.profile("laptop"));
    await sh("pings wg 192.0.2.80");
    // Any packet from the laptop would move its endpoint back, and hide what a handshake did.
    await sh("cafe_drops", "ip protocol udp");
    try {
      expect(lab.outputs.probe.ports).toEqual([51820, 443, 123, 53]);
      for (const port of lab.outputs.probe.ports) expect(await handshake(port), `port ${port}`).toBe("accepted");
      expect(await handshake(51820, randomKey())).toBe("no answer");
      expect(await handshake(444)).toBe("no answer");
      expect(await laptopEndpoint()).toMatch(/^198\.18\.0\.2:/);

      // The control: with a user's key, the server would send that user's traffic to verify.
      expect(await handshake(51820, laptop.privateKey)).toBe("accepted");
      expect(await laptopEndpoint()).toMatch(/^192\.0\.2\.80:/);
    } finally {
      await sh("cafe_drops");
    }
    await sh("pings wg 192.0.2.80");
  });

  test("the probe's key carries no traffic", async () => {
    const asProbe = lab.profile("phone").replace(/(?<=PrivateKey = ).*/, lab.outputs.probe.privateKey);
    await sh("sleep 2; wg_up", asProbe);
    expect((await lab.attempt("pings wg 192.0.2.80")).code).toBe(1);
    expect(await sh("ip netns exec wg wg show shoestring latest-handshakes")).toMatch(/\t[1-9]/);
  });
}
