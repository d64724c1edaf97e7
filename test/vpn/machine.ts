// A QEMU guest with no network card, driven through a virtio port.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { shellWord } from "../../infra/support/text.ts";
import { until } from "../../scripts/support/loopback.ts";
import { makeDisks } from "./image.ts";

// Like a t3.micro and a t4g.nano.
const MACHINES = {
  amd64: ["qemu-system-x86_64", "-m", "1024"],
  arm64: "qemu-system-aarch64 -m 512 -M virt -cpu neoverse-n1 -bios /usr/share/qemu-efi-aarch64/QEMU_EFI.fd".split(" "),
};

/** A first boot, on a new disk in `folder`. */
export async function boot(folder, seedFiles, arch = "amd64") {
  await makeDisks(folder, seedFiles, arch);
  return powerOn(folder, arch);
}

/** Boots the disk that is in `folder`. */
export async function powerOn(folder, arch = "amd64") {
  const [socket, consoleLog] = [join(folder, "agent.sock"), join(folder, "console.log")];
  const [program, ...machine] = MACHINES[arch];
  const options = [
    // One CPU: with two, QEMU can run code that the kernel has just patched away, which panics it ("Oops: int3").
    [...machine, "-accel", "tcg", "-smp", "1"],
    ["-nic", "none", "-display", "none", "-serial", `file:${consoleLog}`],
    ["-drive", `file=${join(folder, "disk.qcow2")},if=virtio,cache=unsafe`],
    ["-drive", `file=${join(folder, "seed.iso")},if=virtio,format=raw,readonly=on`],
    ["-device", "virtio-rng", "-device", "virtio-serial", "-device", "virtserialport,chardev=agent,name=agent"],
    ["-chardev", `socket,id=agent,path=${socket},server=on,wait=off`],
  ];
  writeFileSync(consoleLog, "");
  const qemu = spawn(program, options.flat(), { stdio: "inherit" });
  await once(qemu, "spawn");
  const startedAt = Date.now();
  const seconds = () => Math.round((Date.now() - startedAt) / 1000);
  const hasEnded = () => qemu.exitCode !== null || qemu.signalCode !== null;
  const agent = await until(async () => {
    if (hasEnded()) return undefined;
    const connection = connect(socket);
    await once(connection, "connect");
    return connection;
  });
  if (!agent) throw new Error("QEMU ended as it started. Its own message is above.");
  const replies = [];
  createInterface({ input: agent })
    .on("line", (line) => replies.push(JSON.parse(line)))
    // A guest that powers off resets the socket, and waitFor reports that.
    .on("error", () => {});
  const screen = () => readFileSync(consoleLog, "utf8");
  // Whole lines only, since the console is written a byte at a time.
  const said = () => screen().match(/(?<=shoestring-vpn: )[^\r\n]*(?=[\r\n])/g) ?? [];

  // Once the guest is lost, every later wait fails at once.
  let lost = "";
  async function waitFor(what, minutes, find) {
    for (const deadline = Date.now() + minutes * 60_000; !lost; await sleep(100)) {
      const found = find();
      if (found !== undefined) return found;
      if (hasEnded()) lost = "QEMU ended";
      else if (/Kernel panic.*[\r\n]/.test(screen())) lost = "The guest's kernel panicked";
      else if (Date.now() > deadline) lost = `${minutes} minutes passed`;
      if (lost) lost += ` while waiting for ${what}. The console ends with:\n${screen().slice(-12_000)}`;
    }
    throw new Error(lost);
  }

  const attempt = (script, ...args) => {
    if (!lost) agent.write(`${JSON.stringify([script, ...args.map(shellWord)].join(" "))}\n`);
    return waitFor(`"${script}"`, 5, () => replies.shift());
  };

  /** Waits for a line of the server's after its first `from`. Gives the seconds since power-on. */
  function says(wanted, { from = 0, mayFail = [], label = "" } = {}) {
    let shown = from;
    const failures = [];
    return waitFor(`the server to say "${wanted}"`, 30, () => {
      for (const line of said().slice(shown)) {
        shown++;
        process.stderr.write(`${label}${seconds()} s: ${line}\n`);
        if (line.startsWith(wanted)) return seconds();
        // It would try for ever.
        if (line.startsWith("failed") && (!mayFail.includes(line) || failures.push(line) > 15))
          throw new Error(`The server did not say "${wanted}":\n${screen().slice(-6000)}`);
      }
    });
  }

  return {
    attempt,
    said,
    says,
    screen,
    async sh(script, ...args) {
      const { code, output } = await attempt(script, ...args);
      if (code !== 0) throw new Error(`${script} exited with ${code}:\n${output}`);
      return output;
    },
    /** Resets the guest with nothing written out, once `script` ends. Returns when the next boot takes commands. */
    async resetAfter(script) {
      const boots = () => screen().split("harness: up").length;
      await this.sh("true");
      const before = boots();
      await this.sh(`(${script}; echo b >/proc/sysrq-trigger) &>/dev/null &`);
      await waitFor("the guest to reset", 20, () => boots() > before || undefined);
    },
    /** Waits for the guest to power itself off. Gives QEMU's exit code. */
    poweredOff: () => waitFor("the guest to power off", 5, () => qemu.exitCode ?? undefined),
    async stop() {
      agent.destroy();
      if (qemu.kill("SIGKILL")) await once(qemu, "exit");
    },
  };
}
