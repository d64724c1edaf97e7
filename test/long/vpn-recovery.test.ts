// A first boot that goes as badly as it can, in QEMU. The old commit's scripts are the control.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { engine } from "../support/deployment.ts";
import { lacksOldCommit, OLD_COMMIT } from "../support/old-infra.ts";
import { lacksQemu } from "../vpn/image.ts";
import { vpnLab } from "../vpn/lab.ts";
import { boot } from "../vpn/machine.ts";
import { oldSeed } from "../vpn/seeds.ts";

// The old scripts tried for 277 s.
const OUTAGE_SECONDS = 300;
const NO_MIRROR = "failed: install packages";
const WHILE_UNPACKING = "until [ -e /usr/lib/modules/*[0-9]-amd64/kernel/drivers ]; do sleep 1; done; sync";
const WHILE_BUILDING_INITRAMFS = "until pgrep -x mkinitramfs; do sleep 2; done";
const WHILE_REMOVING = "while [ -e /boot/vmlinuz-*cloud* ]; do sleep 0.5; done; sync";
// dpkg's letters: H is half-installed and F half-configured.
const KERNEL_STATES = "dpkg -l 'linux-image-[0-9]*' | awk '/linux-image/ && !/^.n/ { printf \"%s \", $1 }'";

describe.skipIf(!engine || lacksQemu())("a VPN server's first boot", { timeout: 60 * 60_000 }, () => {
  const lab = vpnLab();

  test("outlasts five minutes without a mirror, an apt lock, and three resets in the middle of dpkg", async () => {
    await lab.up();
    await lab.firstBoot({
      "outage-seconds": String(OUTAGE_SECONDS),
      "at-boot": `${KERNEL_STATES} >>/harness/states; echo >>/harness/states`,
    });
    const { guest } = lab;
    await guest.says(NO_MIRROR);
    await guest.resetAfter(WHILE_UNPACKING);
    expect(guest.said().filter((line) => line === NO_MIRROR).length).toBeGreaterThan(5);
    await guest.resetAfter(WHILE_BUILDING_INITRAMFS);
    await guest.resetAfter(WHILE_REMOVING);
    await guest.says("ready", { from: guest.said().length });

    // The generic kernel and then the cloud one, as each boot found them.
    expect(await lab.sh("cat /harness/states")).toMatch(/^ii \niHR ii \niF ii \nii [rp]H$/);
    expect(await lab.sh("journalctl --output=cat --unit=shoestring-vpn-install")).toContain("Waiting for cache lock");
    expect(await lab.sh("dpkg --audit")).toBe("");
    expect(await lab.sh("uname -r; ls /boot; dpkg -l 'linux-image-*' | grep ^.i")).not.toContain("cloud");
    await lab.installPptpClient();
    await lab.expectBothCarry("laptop");
  });

  test.skipIf(lacksOldCommit())(
    `the control: ${OLD_COMMIT}'s stays dead after such an outage, and after a reset`,
    async () => {
      const folder = mkdtempSync(join(tmpdir(), "shoestring-old-vpn-"));
      const guest = await boot(folder, {
        ...(await oldSeed(folder)),
        "at-boot": "[ -e /opt/shoestring-vpn ] || mv /repo /repo-down",
      });
      onTestFinished(async () => {
        await guest.stop();
        rmSync(folder, { recursive: true });
      });
      const expectNothingMore = async () => {
        const said = guest.said();
        await guest.attempt("systemctl is-system-running --wait");
        await sleep(70_000);
        expect(guest.said()).toEqual(said);
        expect((await guest.attempt("pgrep -x 'apt-get|dpkg|pptpd'")).code).toBe(1);
      };
      const began = await guest.says("step: install packages");
      expect((await guest.says(NO_MIRROR)) - began).toBeGreaterThan(270);
      await guest.sh("mv /repo-down /repo");
      await expectNothingMore();

      await guest.sh("bash /harness/user-data &>/dev/null &");
      await guest.resetAfter(WHILE_UNPACKING);
      await expectNothingMore();
      expect(await guest.sh(KERNEL_STATES)).toBe("iHR ii");
    },
  );
});
