// The smallest ARM type's share of the tests: npm run test:vpn:arm64.
import { expect, test } from "vitest";
import { vpnLab } from "./lab.ts";

const lab = vpnLab({ instanceType: "t4g.nano" });

test("an arm64 guest with 512 MB swaps its kernel, and carries PPTP and WireGuard", async () => {
  await lab.up();
  await lab.firstBoot({}, "arm64");
  await lab.guest.says("step: install packages");
  expect(await lab.sh("uname -r")).toMatch(/-cloud-arm64$/);
  await lab.guest.says("ready", { from: 1 });
  expect(await lab.sh("uname -r")).toMatch(/(?<!-cloud)-arm64$/);
  expect(Number(await lab.sh("awk '/^MemTotal/ { print $2 }' /proc/meminfo"))).toBeLessThan(512 * 1024);
  expect(await lab.sh("swapon --noheadings --show=NAME")).toBe("/swapfile");
  await lab.installPptpClient();
  await lab.expectBothCarry("laptop");
  process.stderr.write(`${await lab.sh("uname -rm; free -m; sysctl net.netfilter.nf_conntrack_max")}\n`);
});
