// The disk that a guest boots from.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../infra/support/project.ts";
import { digest } from "../../scripts/rehearsal/stand-ins/table.ts";
import { cacheFolder } from "../../scripts/support/cache.ts";
import { run, withProgress } from "../../scripts/support/process.ts";

async function must(command, ...args) {
  const { code, output } = await run(command, args);
  if (code !== 0)
    throw new Error(`${command} failed. docs/reference/testing.md lists what this test needs.\n${output.slice(-3000)}`);
}

/** For `skipIf`. */
export function lacksQemu() {
  const lacks = spawnSync("qemu-system-x86_64", ["--version"]).status !== 0;
  if (lacks) console.error("\nSKIPPING the tests that boot a VPN server: qemu-system-x86_64 is not installed.\n");
  return lacks;
}

export async function image(arch) {
  const script = packagePath("test/vpn/build-image.sh");
  const disk = join(cacheFolder("vpn-image"), `${digest(readFileSync(script, "utf8")).slice(0, 16)}-${arch}.raw`);
  const asRoot = process.getuid() === 0 ? [] : ["sudo"];
  if (!existsSync(disk))
    await withProgress(`Building the Debian image for ${arch} (once)`, must(...asRoot, "bash", script, disk, arch));
  return disk;
}

/** Makes a throw-away `disk.qcow2`, and a `seed.iso` with the harness and `seedFiles`. */
export async function makeDisks(folder, seedFiles, arch) {
  const seed = join(folder, "seed");
  cpSync(packagePath("test/vpn/guest"), seed, { recursive: true });
  for (const [name, content] of Object.entries({ "meta-data": "instance-id: test\n", ...seedFiles }))
    writeFileSync(join(seed, name), content);
  await must("genisoimage", "-quiet", "-volid", "cidata", "-joliet", "-rock", "-o", `${seed}.iso`, seed);
  await must("qemu-img", "create", "-f", "qcow2", "-F", "raw", "-b", await image(arch), join(folder, "disk.qcow2"));
}
