// Today's user-data against the old commit's, in two QEMU guests that boot at the same time.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { OLD_COMMIT } from "../test/support/old-infra.ts";
import { image } from "../test/vpn/image.ts";
import { boot } from "../test/vpn/machine.ts";
import { madeUpParameters, newSeed, oldSeed } from "../test/vpn/seeds.ts";
import { sideBySide, table, target } from "./measure.ts";

async function secondsToReady(name, guest) {
  const at = (line) => guest.says(line, { from: guest.said().length, label: `${name}, ` });
  const started = await at("step: install packages");
  const rebooting = await at("step: reboot");
  const ready = await at("ready");
  return { "to user-data": started, install: rebooting - started, "reboot and start": ready - rebooting, ready };
}

async function pollCost(guest, script) {
  const output = await guest.sh(`/usr/bin/time -f '%U %S %M' /opt/shoestring-vpn/${script}`);
  const [user, system, kilobytes] = output.split(" ").map(Number);
  return { cpu: user + system, mb: kilobytes / 1024 };
}

export default async function benchmark(folder) {
  await image("amd64");
  const contenders = { ours: [newSeed(), "poll.sh"], [OLD_COMMIT]: [await oldSeed(folder), "sync.sh"] };
  const guests = {};
  const forBoth = async (work) =>
    Object.fromEntries(await Promise.all(Object.keys(contenders).map(async (name) => [name, await work(name)])));
  try {
    const boots = await forBoth(async (name) => {
      mkdirSync(join(folder, name));
      guests[name] = await boot(join(folder, name), { ...contenders[name][0], "full-pages": "" });
      return secondsToReady(name, guests[name]);
    });
    table("Seconds of a first boot with PPTP and WireGuard, under emulation", boots);
    target(`ready, ours over ${OLD_COMMIT}'s`, boots.ours.ready / boots[OLD_COMMIT].ready, { atMost: 1 });

    await forBoth((name) => guests[name].sh("systemctl stop 'shoestring-vpn-*.timer'"));
    for (const users of [2, 100]) {
      const polls = await forBoth(async (name) => {
        const poll = () => pollCost(guests[name], contenders[name][1]);
        await guests[name].sh("cat >/harness/parameters.json <<<", madeUpParameters(users));
        // This one applies the change.
        await poll();
        return poll;
      });
      table(`One poll with ${users} users, emulated and over HTTP, median of 3`, await sideBySide(3, polls));
    }
  } finally {
    for (const guest of Object.values(guests)) await guest.stop();
  }
}
