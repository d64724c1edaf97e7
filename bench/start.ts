import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../infra/support/project.ts";
import { findEngine } from "../scripts/engine/find.ts";
import { lacksOldCommit, OLD_COMMIT, unpackOld } from "../test/support/old-infra.ts";
import { measure, sideBySide, table, target } from "./measure.ts";

// The stacks that both have.
const EXAMPLES = ["cors", "vpn", "build-secrets", "site"].map((kind) => `examples/Pulumi.${kind}.yaml`);

export default async function benchmark(folder) {
  if (lacksOldCommit()) return;
  await findEngine();
  const old = join(folder, "old");
  mkdirSync(old);
  unpackOld(old);
  symlinkSync(packagePath("node_modules"), join(old, "node_modules"));
  const start = (cwd) => () => measure(["npm", "start", "--", ...EXAMPLES], { cwd });
  const results = await sideBySide(3, { now: start(packagePath()), [OLD_COMMIT]: start(old) });
  table("npm start with the packages and the engine in place, median of 3", results);
  target(`time, now over ${OLD_COMMIT}`, results.now.ms / results[OLD_COMMIT].ms, { atMost: 0.7 });
}
