// The runtimes of the Worker and the function are large, so a clone installs them on first use, and the package has none.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { packagePath } from "../../../infra/support/project.ts";
import { RECORD, tryToInstall } from "../../bootstrap/installed.js";

export const requireRuntime = createRequire(packagePath("runtimes/"));

export const hasRuntimes = (): boolean => existsSync(packagePath(`runtimes/${RECORD}`));

/** The rehearsal goes on without them if this fails. */
export async function installRuntimes(): Promise<void> {
  if (existsSync(packagePath("runtimes/package.json"))) await tryToInstall(packagePath("runtimes"));
}
