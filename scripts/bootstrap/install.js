// Installs a clone's packages, and those of the folders that are named, so that every npm script works after a pull.
import { join } from "node:path";
import { ensureInstalled } from "./installed.js";
import { PACKAGE } from "./root.js";

for (const folder of [".", ...process.argv.slice(2)]) await ensureInstalled(join(PACKAGE, folder));
