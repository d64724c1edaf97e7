// How the server follows Parameter Store.
import { expect, test, vi } from "vitest";
import { wordsSince } from "../../../scripts/stacks/vpn/console.ts";
import { LOGIN_REFUSED, MINUTES, THROUGH_NAT } from "../lab.ts";

const SYNC = "/opt/shoestring-vpn/sync.sh";
const SYNC_FAILED = "failed: sync users, so a removed user keeps access: ";
const APPLIED = `cd /run/shoestring-vpn; cat pptp-options /opt/shoestring-vpn/idle-minutes /etc/ppp/chap-secrets /sys/class/net/wg0/mtu
  wg show wg0 public-key; wg show wg0 allowed-ips | sort; nft list set inet shoestring ports`;

export function testSync(lab) {
  const { sh, attempt } = lab;
  // As verify reads it.
  const lastSaid = () => wordsSince(lab.guest.screen(), new Date(0)).at(-1);
  const pollSays = async (words) => {
    await lab.poll();
    await vi.waitFor(() => expect(lastSaid()).toBe(words), 10_000);
  };

  test("polling decrypts nothing, and a store that cannot be read cuts nobody off and is reported", async () => {
    await lab.dial("desk");
    await sh("wg_up", lab.profile("phone"));
    await sh(`: >/harness/calls; ${SYNC}`);
    expect(await sh("sort -u /harness/calls")).toBe("list");
    expect(lastSaid()).toBe("ready");

    await sh("touch /harness/denied");
    await pollSays(`${SYNC_FAILED}AccessDeniedException`);
    await sh("pings pptp 192.0.2.80 && pings wg 192.0.2.80");
    await sh("rm /harness/denied");
    await pollSays("ready");
    expect(wordsSince(lab.guest.screen(), new Date(Date.now() - 60_000)).at(-1)).toBe("ready");
    expect(wordsSince(lab.guest.screen(), new Date(Date.now() + 60_000)).at(-1)).toBeUndefined();
  });

  test("the stand-in does check the signature and the session token", async () => {
    await sh("touch /harness/wrong-SecretAccessKey");
    await pollSays(`${SYNC_FAILED}InvalidSignatureException`);
    await sh("mv /harness/wrong-SecretAccessKey /harness/wrong-Token");
    await pollSays(`${SYNC_FAILED}UnrecognizedClientException`);
    await sh("rm /harness/wrong-Token");
    await pollSays("ready");
  });

  test("a tampered parameter changes nothing and is named", async () => {
    const parameters = lab.parameters();
    const nameOf = (leaf) => Object.keys(parameters).find((name) => name.endsWith(`/${leaf}`));
    const edited = (leaf, from, to) => ({ ...parameters, [nameOf(leaf)]: parameters[nameOf(leaf)].replace(from, to) });
    const before = await sh(APPLIED);
    for (const [leaf, from, to] of [
      ["settings", "192.0.2.53", String.raw`192.0.2.53\nnoauth`],
      ["users/laptop", /(?<="password":"[^"]*)"/, String.raw`\n* * x *"`],
      ["settings", "443", '"443 }; flush ruleset; #"'],
      // wg would print this key, which is all but the real one.
      ["server", /.="/, 'B="'],
      ["users/phone", /}$/, ""],
    ]) {
      await lab.store(edited(leaf, from, to));
      await pollSays(`${SYNC_FAILED}${nameOf(leaf)} is not as Pulumi wrote it`);
      expect(await sh(APPLIED)).toBe(before);
    }
    // The control: an edit that is plain data does apply.
    await lab.store(edited("settings", "192.0.2.53", "192.0.2.54"));
    await pollSays("ready");
    expect(await sh(APPLIED)).toBe(before.replace("192.0.2.53", "192.0.2.54"));
    await lab.store();
    await lab.poll();
  });

  test("no secret has reached the console or the journal", async () => {
    const keysAndPasswords = JSON.stringify([
      lab.outputs,
      Object.values(lab.parameters()).map((v) => JSON.parse(v)),
    ]).match(/(?<="(privateKey|password)":")[^"\\]{16}/g);
    expect(new Set(keysAndPasswords).size).toBe(7);
    const visible = lab.guest.screen() + (await sh("journalctl --output=cat --unit='shoestring-vpn*'"));
    expect(visible).toContain("is not as Pulumi wrote it");
    for (const secret of [...keysAndPasswords, "stand-in/se"]) expect(visible.includes(secret), secret).toBe(false);
  });

  test("loading the users again keeps a WireGuard session", async () => {
    const handshake = async () => {
      await sh("pings wg 192.0.2.80");
      return sh("ip netns exec wg wg show shoestring latest-handshakes");
    };
    // A new session, so that it does not renew itself meanwhile.
    await sh("wg_up", lab.profile("phone"));
    const first = await handshake();
    await sh(
      `sleep 1; : >/harness/calls; echo old >/run/shoestring-vpn/versions; ${SYNC}; grep -q decrypt /harness/calls`,
    );
    expect(await handshake()).toBe(first);

    // The control: the same key, unclamped, ends the session.
    const key = Buffer.from(await sh("wg show wg0 private-key"), "base64");
    key[0] |= 1;
    await sh("wg set wg0 private-key /dev/stdin <<<", key.toString("base64"));
    expect(await handshake()).not.toBe(first);
  });

  test("new ports, resolvers and MTU apply with no restart", async () => {
    const running = "systemctl show --property=InvocationID shoestring-vpn pptpd";
    const [before, oldFiles] = [await sh(running), lab.files("phone")];
    await lab.change({ wireguardPort: 4500, fallbackPorts: 443, dnsServers: "192.0.2.54", mtu: 1300 });
    await sh("wg_up", oldFiles["shoestring-123.conf"]);
    expect((await attempt("pings wg 192.0.2.80")).code).toBe(1);

    expect(lab.profile("desk")).toContain(":4500\n");
    await lab.expectBothCarry("desk");
    expect(await sh("cat /etc/netns/pptp/resolv.conf")).toMatch(/^(nameserver 192\.0\.2\.54\s*)+$/);
    // MPPE takes four bytes.
    expect(await sh("cat /sys/class/net/{wg0,ppp*}/mtu")).toMatch(/^1300\n[\s\S]*1296/);
    expect(await sh(running)).toBe(before);
  });
}

export function testRemovals(lab) {
  const { sh, attempt, dial } = lab;
  const hungUp = () => vi.waitUntil(async () => (await attempt("ip -n pptp link show ppp0")).code !== 0, MINUTES);

  test("a removed user is cut off in mid-call and refused, and the others stay connected", async () => {
    const { password } = lab.outputs.clients.laptop.pptp;
    await sh("wg_up", lab.profile("phone"));
    await dial("laptop");
    await sh("pings pptp 192.0.2.80");
    // Left to the timer.
    await lab.up({ users: "desk,phone" });
    await lab.store();
    await hungUp();
    expect((await attempt("pings pptp 192.0.2.80")).code).not.toBe(0);
    expect(await dial("laptop", password)).toMatchObject(LOGIN_REFUSED);
    await sh("pings wg 192.0.2.80");

    await dial("desk");
    await lab.change({ users: "desk" });
    expect((await attempt("pings wg 192.0.2.80")).code).toBe(1);
    expect(await sh("fetch pptp")).toBe(THROUGH_NAT);
  });

  test("the last user can be removed too", async () => {
    const { password } = lab.outputs.clients.desk.pptp;
    await sh("wg_up", lab.profile("desk"));
    await sh("pings pptp 192.0.2.80 && pings wg 192.0.2.80");
    await lab.vpn.sandbox.pulumi(["config", "rm", "passwords.desk"]);
    await lab.change({ users: "[]" });
    await hungUp();
    expect((await attempt("pings wg 192.0.2.80")).code).toBe(1);
    // With no password left to check against, pppd hangs up before it asks for one.
    const { code, output } = await dial("desk", password);
    expect(code, output).not.toBe(0);
    expect(output).toContain("Connect: ppp0");
    expect(output).not.toContain("authentication succeeded");
    expect(lab.guest.said().at(-1)).toBe("ready");
  });
}
