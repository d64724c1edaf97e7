// Runs set-cors. A clone builds it first if its source or the installed packages are newer.
import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ensureInstalled, RECORD } from "./installed.js";
import { isBuilt, PACKAGE } from "./root.js";

const COMMAND = join(PACKAGE, "dist/set-cors/set-cors.cjs");

function isStale() {
  const builtAt = statSync(COMMAND, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = ["infra", "scripts"].flatMap((folder) =>
    readdirSync(join(PACKAGE, folder), { recursive: true, encoding: "utf8" }).map((file) => join(folder, file)),
  );
  return [RECORD, ...sources].some((file) => statSync(join(PACKAGE, file)).mtimeMs > builtAt);
}

if (!isBuilt) {
  await ensureInstalled(PACKAGE);
  if (isStale() && spawnSync("npm run -s build", { cwd: PACKAGE, shell: true, stdio: ["ignore", 2, 2] }).status !== 0)
    process.exit(1);
}
// npm and the launcher move to the project's folder, and the user's paths are relative to theirs.
process.chdir(process.env.INIT_CWD ?? ".");
await import(pathToFileURL(COMMAND).href);
