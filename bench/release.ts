// Cold previews against those of the last release, before a stack is deployed and after.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { KINDS } from "../infra/stacks.ts";
import { findEngine } from "../scripts/engine/find.ts";
import { Sandbox } from "../scripts/rehearsal/sandbox.ts";
import { standInsOf } from "../scripts/stacks/index.ts";
import { exampleConfig } from "../test/support/config.ts";
import { lacksOldCommit, RELEASES, unpackOld } from "../test/support/old-infra.ts";
import { coldPreview } from "./cold-preview.ts";
import { sideBySide, table, target } from "./measure.ts";

const RELEASE = RELEASES.at(-1);

/** In that release these did not start the dynamic provider. */
const GAINED_A_PROVIDER = ["cors", "vpn"];

/** A ratio of two medians of five moves by over a tenth on the same code, which is the whole margin. */
const RUNS = 21;

function runRelease({ project }) {
  const [folder, file] = [join(project, "release"), join(project, "Pulumi.yaml")];
  mkdirSync(folder);
  unpackOld(folder, ["infra", "scripts/bootstrap", "package.json"], RELEASE);
  writeFileSync(file, readFileSync(file, "utf8").replace("main: ", "main: release/"));
}

export default async function benchmark() {
  if (lacksOldCommit()) return;
  const engine = await findEngine();
  for (const stack of KINDS) {
    const sandboxes = [new Sandbox(engine, standInsOf), new Sandbox(engine, standInsOf)];
    const [ours, theirs] = sandboxes;
    try {
      runRelease(theirs);
      for (const sandbox of sandboxes) await sandbox.addStack(stack, exampleConfig(stack));
      for (const when of ["new", "deployed"]) {
        if (when === "deployed")
          await Promise.all(sandboxes.map((one) => one.pulumi(["up", "--yes", "--skip-preview"])));
        const results = await sideBySide(RUNS, { ours: () => coldPreview(ours), [RELEASE]: () => coldPreview(theirs) });
        table(`${stack}, ${when}: a cold preview on stand-in providers, median of ${RUNS}`, results);
        const [now, before] = [results.ours.cpu, results[RELEASE].cpu];
        if (GAINED_A_PROVIDER.includes(stack)) console.log(`The account's guard costs ${(now - before).toFixed(1)} s.`);
        else target(`cpu, ours over ${RELEASE}`, now / before, { atMost: 1.1 });
      }
    } finally {
      await Promise.all(sandboxes.map((sandbox) => sandbox.dispose()));
    }
  }
}
