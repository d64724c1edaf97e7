// The shoestring command, in a clone and in a project from init.
import { execFileSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { KINDS } from "../infra/stacks.ts";
import { packagePath } from "../infra/support/project.ts";
import { measure, sideBySide, table, target, upTo } from "./measure.ts";

export default async function benchmark(folder) {
  const [clone, project] = [join(folder, "clone"), join(folder, "project")];
  execFileSync("git", ["clone", "--quiet", packagePath(), clone]);
  const installs = {
    "npm ci in a clone": await measure(["npm", "ci"], { cwd: clone }),
    "init from there": await measure(["./shoestring", "init", project], { cwd: clone }),
  };
  table("One run each", installs);
  target("MB of npm ci", installs["npm ci in a clone"].mb, { atMost: 500 });

  for (const [place, cwd] of Object.entries({ "a clone": clone, "a project from init": project })) {
    const shoestring =
      (...args) =>
      () =>
        measure([process.execPath, "shoestring", ...args], { cwd });
    for (const kind of KINDS)
      for (const n of upTo(4, String))
        copyFileSync(packagePath(`examples/Pulumi.${kind}.yaml`), join(cwd, `Pulumi.${kind}.${n}.yaml`));
    // This one installs the SDKs.
    await shoestring("check", "--all")();

    // A variable such as NODE_EXTRA_CA_CERTS would slow both down, and flatter the ratio.
    const env = { PATH: process.env.PATH };
    const help = await sideBySide(41, {
      "node -e 0": () => measure([process.execPath, "-e", "0"], { env }),
      "--help": () => measure([process.execPath, "shoestring", "--help"], { cwd, env }),
    });
    table(`Help in ${place}, median of 41`, help);
    target("--help over bare node", help["--help"].ms / help["node -e 0"].ms, { atMost: 2 });

    const checks = await sideBySide(5, {
      ...Object.fromEntries(KINDS.map((kind) => [kind, shoestring("check", `${kind}.0`)])),
      "20 stacks": shoestring("check", "--all"),
    });
    table(`check in ${place}, median of 5`, checks);
    const quickest = Math.min(...KINDS.map((kind) => checks[kind].ms));
    target("20 stacks of all kinds over the quickest one", checks["20 stacks"].ms / quickest, { atMost: 3 });
  }
}
