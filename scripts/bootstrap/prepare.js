// Builds the package for an archive or an install from git. npm also runs this after a clone's own install, which
// needs no build, and when an installed package is packed again, which has been built.
import { spawnSync } from "node:child_process";
import { existsSync, realpathSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ensureInstalled } from "./installed.js";
import { PACKAGE } from "./root.js";

const { npm_command = "", npm_config_local_prefix = "/" } = process.env;
const isOwnInstall =
  ["ci", "install"].includes(npm_command) && realpathSync(npm_config_local_prefix) === realpathSync(PACKAGE);

if (!isOwnInstall && existsSync(join(PACKAGE, "tsconfig.build.json"))) {
  // An install from git has just fetched the packages, and leaves no record that could be checked.
  if (npm_command === "pack") await ensureInstalled(PACKAGE);
  for (const built of ["infra", "scripts"]) rmSync(join(PACKAGE, "dist", built), { recursive: true, force: true });
  const build = "npm run -s build && npm run -s build:library";
  process.exitCode = spawnSync(build, { cwd: PACKAGE, shell: true, stdio: ["ignore", 2, 2] }).status ?? 1;
}
