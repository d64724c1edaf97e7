import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../infra/support/project.ts";
import { measure } from "./measure.ts";

export async function coldPreview(sandbox, ...flags) {
  // An empty temporary folder, as in CI, so that no loader has a cache.
  const TMPDIR = mkdtempSync(join(sandbox.folder, "cold-"));
  return measure([sandbox.engine, "preview", "--non-interactive", ...flags], {
    cwd: sandbox.project,
    env: { ...(await sandbox.environment()), TMPDIR, PULUMI_NODEJS_TSCONFIG_PATH: packagePath("tsconfig.json") },
  });
}
