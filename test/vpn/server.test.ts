// The stack's own user-data on Debian's cloud kernel, dialled by real clients. Only AWS's services are stand-ins.
// One guest serves all the tests, which run in order.
import { beforeAll, expect, test, vi } from "vitest";
import { lacksOldCommit, OLD_COMMIT, withOldInfra } from "../support/old-infra.ts";
import { SMALL_PATH, testNetworks } from "./checks/networks.ts";
import { testPower } from "./checks/power.ts";
import { testProbes } from "./checks/probes.ts";
import { testRemovals, testSync } from "./checks/sync.ts";
import { testTunnels } from "./checks/tunnels.ts";
import { MINUTES, THROUGH_NAT, vpnLab } from "./lab.ts";
import { importOld } from "./seeds.ts";

const noHistory = lacksOldCommit();
const lab = vpnLab();
const { sh } = lab;
let oldClient = {};

beforeAll(async () => {
  if (!noHistory) {
    await withOldInfra(lab.vpn.sandbox, lab.up);
    oldClient = lab.outputs.clients.phone;
  }
  await lab.up();
  await lab.firstBoot({ "outage-seconds": "0" });
  await lab.guest.says("ready", { mayFail: ["failed: install packages"] });
  await lab.installPptpClient();
});

test("it got past a dead mirror and an apt lock, and rebooted into the generic kernel for good", async () => {
  expect(await sh("journalctl --output=cat --unit=shoestring-vpn-install")).toMatch(
    /Failed to fetch[\s\S]*Waiting for cache lock/,
  );
  expect(lab.guest.said()).toEqual(
    expect.arrayContaining(["failed: install packages", "step: reboot into the generic kernel"]),
  );
  expect(await sh("uname -r; ls /boot")).not.toContain("cloud");
  expect(await sh("cat /etc/apt/preferences.d/*")).toMatch(/linux-image-\*cloud\*[\s\S]*Pin-Priority: -1/);
  expect(await sh("apt-config dump APT::Periodic::Unattended-Upgrade")).toContain('"1"');
});

testTunnels(lab);
testProbes(lab);
testNetworks(lab);

test.skipIf(noHistory)(`what ${OLD_COMMIT} gave a user works after the upgrade, even over a small path`, async () => {
  const old = await importOld(lab.vpn.sandbox.folder, "vpn/profiles.ts");
  const profile = old.clientFiles(oldClient)["shoestring.conf"];
  expect(profile).toContain("MTU = 1380");
  await sh("cafe_drops", ...SMALL_PATH);
  await sh("wg_up", profile);
  expect(await sh("fetch wg")).toBe(THROUGH_NAT);
  expect(await sh("upload wg")).toBe("200000 bytes as 203.0.113.10");
  await sh("cafe_drops");
  expect((await lab.dial("phone", oldClient.pptp.password)).code).toBe(0);
});

testSync(lab);
testPower(lab);

test("user-data can run a second time", async () => {
  // As at a boot, no poll is syncing. One that is can lose its list of versions to start.sh, and fail that once.
  await sh("rm /run/shoestring-vpn/started && systemctl start shoestring-vpn-poll.service");
  const from = lab.guest.said().length;
  await sh("bash /harness/user-data");
  await lab.guest.says("ready", { from });
  expect(lab.guest.said().slice(from).join()).not.toContain("reboot");
  await lab.expectBothCarry("desk");
});

testRemovals(lab);

test("a step that fails is named on the console", async () => {
  await lab.attempt("echo nonsense >>/opt/shoestring-vpn/firewall.nft; /opt/shoestring-vpn/start.sh");
  await vi.waitFor(() => expect(lab.guest.said().at(-1)).toBe("failed: load the firewall"), MINUTES);
});

test("a guest that crashes fails its test and every later command, with the console", async () => {
  await sh("true");
  await expect(sh("echo c >/proc/sysrq-trigger")).rejects.toThrow(/kernel panicked[\s\S]*sysrq triggered crash/);
  await expect(sh("true")).rejects.toThrow("kernel panicked");
});
