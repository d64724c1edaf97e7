import { execSync } from "node:child_process";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { KINDS } from "../infra/stacks.ts";
import { packagePath } from "../infra/support/project.ts";
import { findEngine } from "../scripts/engine/find.ts";
import { Sandbox } from "../scripts/rehearsal/sandbox.ts";
import { standInsOf } from "../scripts/stacks/index.ts";
import { projectName } from "../scripts/support/project-file.ts";
import { exampleConfig } from "../test/support/config.ts";
import { coldPreview } from "./cold-preview.ts";
import { sideBySide, table, target, upTo } from "./measure.ts";

const otherSetUp = (main, options) =>
  JSON.stringify({ name: projectName(), main, runtime: { name: "nodejs", options } });

const SET_UPS = {
  ours: readFileSync(packagePath("Pulumi.yaml"), "utf8"),
  compiled: otherSetUp("dist/infra/main.js", { typescript: false }),
  "ts-node": otherSetUp("infra/main.ts", {}),
};

const LARGE = {
  "cors.100-rules": {
    origins: undefined,
    preset: undefined,
    rules: upTo(100, (n) => ({ origin: `https://${n}.example.com`, method: "GET" })),
  },
  "vpn.100-users": { users: upTo(100, (n) => `user${n}`) },
  "build-secrets.50-secrets": Object.fromEntries(upTo(49, (n) => [`secrets.S${n}`, { secret: "stand-in" }])),
};

async function previews(engine, stack, changes, rounds, setUps) {
  const sandbox = new Sandbox(engine, standInsOf);
  try {
    symlinkSync(packagePath("dist"), join(sandbox.project, "dist"));
    await sandbox.addStack(stack, exampleConfig(stack, changes));
    const preview = (setUp) => () => {
      writeFileSync(join(sandbox.project, "Pulumi.yaml"), SET_UPS[setUp]);
      return coldPreview(sandbox);
    };
    return await sideBySide(rounds, Object.fromEntries(setUps.map((setUp) => [setUp, preview(setUp)])));
  } finally {
    await sandbox.dispose();
  }
}

export default async function benchmark() {
  // Pulumi looks for these beside its SDK.
  execSync("npm install --no-save --ignore-scripts ts-node@10 typescript@6", { cwd: packagePath(), stdio: "inherit" });
  execSync("npm run -s build:library", { cwd: packagePath(), stdio: "inherit" });
  const engine = await findEngine();
  for (const stack of KINDS) {
    const results = await previews(engine, stack, {}, 5, Object.keys(SET_UPS));
    const { ours, compiled, "ts-node": tsNode } = results;
    table(`${stack}: a cold preview on stand-in providers, median of 5`, results);
    for (const figure of ["cpu", "mb"]) {
      target(`${figure}, ts-node over ours`, tsNode[figure] / ours[figure], { atLeast: 3.5 });
      target(`${figure}, ours over compiled`, ours[figure] / compiled[figure], { atMost: 1.1 });
    }
  }
  const large = {};
  for (const [stack, changes] of Object.entries(LARGE))
    large[stack] = (await previews(engine, stack, changes, 3, ["ours"])).ours;
  table("Large stacks, median of 3", large);
}
