// The idle stop, and the start that follows it.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { shellWord } from "../../../infra/support/text.ts";
import { wordsSince } from "../../../scripts/stacks/vpn/console.ts";
import { MINUTES, THROUGH_NAT } from "../lab.ts";
import { powerOn } from "../machine.ts";

const STOPPING = "stopping: no traffic for 1 min";

export function testPower(lab) {
  const { sh } = lab;
  const uptime = async () => Number.parseInt(await sh("cat /proc/uptime"), 10);
  let files = {};

  test("without idleMinutes, a server that has been quiet since it booted stays on", async () => {
    await lab.poll();
    await sh("sed -i 's/ .*/ 0/' /run/shoestring-vpn/traffic");
    await lab.poll();
    expect(lab.guest.said().join()).not.toContain("stopping");
  });

  // On a copy of the scripts, with a state, a console and a clock of their own, and a stand-in that refuses to power off.
  const rehearse = async (minutes, script) => {
    const apart = `cd "$(mktemp -d)"; cp /opt/shoestring-vpn/* .; echo ${minutes} >idle-minutes
      mount -t tmpfs none /run/shoestring-vpn; mount --bind /dev/null /dev/console
      systemctl() { echo "asked to $*"; false; }; export -f systemctl; ${script}`;
    const { output } = await lab.attempt("unshare --mount --time --boottime 1200 --fork bash -c", apart);
    return output.replaceAll("shoestring-vpn: ", "");
  };

  test("a server that is not ready after 20 minutes gives up, if it has idleMinutes", async () => {
    expect(await rehearse(30, "./poll.sh")).toBe("stopping: not ready after 20 min\nasked to poweroff");
    expect(await rehearse(0, "./poll.sh")).toBe("");
  });

  test("a refused power-off is taken back", async () => {
    const longIdle = "echo 999999999999 0 >/run/shoestring-vpn/traffic; ./idle.sh";
    expect(await rehearse(1, longIdle)).toBe(`${STOPPING}\nasked to poweroff\nready`);
  });

  test("with idleMinutes, light traffic keeps the server on", async () => {
    files = lab.files("phone");
    expect((await lab.dial("desk")).code).toBe(0);
    await sh("wg_up", files["shoestring.conf"]);
    await sh("touch /run/busy; while [ -e /run/busy ]; do fetch wg 30 site.test/5000; sleep 5; done &>/dev/null &");
    await lab.change({ idleMinutes: 1 });
    expect(await sh("cat /opt/shoestring-vpn/idle-minutes")).toBe("1");
    const limitPassed = (await uptime()) + 65;
    await vi.waitUntil(async () => (await uptime()) > limitPassed, MINUTES);
    await lab.poll();
    expect(lab.guest.said().join()).not.toContain("stopping");
  });

  test("keep-alives do not, of either tunnel or of an app", async () => {
    // For the next test: a client that is knocking from the start, and a store that keeps the ports shut for a while.
    const knock = `. /harness/clients.sh; touch /harness/denied; wg_up ${shellWord(files["shoestring-443.conf"])}`;
    await sh("cat >/harness/at-boot <<<", knock);
    const from = lab.guest.said().length;
    await sh("rm /run/busy; sleep 6");
    const received = () => sh("wg show wg0 transfer | cut -f2");
    const before = await received();
    await sleep(27_000);
    expect(await received()).not.toBe(before);
    await sh("ip -n pptp link show ppp0 && (ip netns exec wg ping -i 20 192.0.2.80 &>/dev/null &)");

    expect(await lab.guest.poweredOff()).toBe(0);
    expect(lab.guest.said().slice(from)).toEqual([STOPPING]);
    expect(wordsSince(lab.guest.screen(), new Date(0)).at(-1)).toBe(STOPPING);
  });

  test("started again, it outlasts an unreadable store and serves the same files, also to a client that was knocking", async () => {
    await lab.guest.stop();
    lab.guest = await powerOn(lab.vpn.sandbox.folder);
    const unreadable = "failed: read users from Parameter Store";
    await lab.up({ idleMinutes: 0 });
    await lab.guest.says(unreadable);
    await lab.store();
    expect(await sh("ip netns exec wg wg show shoestring transfer")).toMatch(/\t0\t[1-9]/);
    await sh("rm /harness/denied /harness/at-boot");
    await lab.guest.says("ready", { mayFail: [unreadable] });
    expect(lab.guest.said().join()).not.toContain("install");

    await sh("pings wg 192.0.2.80 30");
    expect(await sh("fetch wg")).toBe(THROUGH_NAT);
    expect(lab.files("phone")).toEqual(files);
    await lab.expectBothCarry("phone");
  });
}
