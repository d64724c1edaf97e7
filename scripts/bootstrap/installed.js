// Keeps a folder's node_modules as its package-lock.json asks. It goes by content, since a file's time says little.

const { existsSync, readFileSync, renameSync, writeFileSync } = process.getBuiltinModule("node:fs");
const { join } = process.getBuiltinModule("node:path");

/** @typedef {{ version?: string, integrity?: string, optional?: boolean, dependencies?: object, devDependencies?: object }} Entry */
/** @typedef {Record<string, Entry>} Packages */

const LOCK = "package-lock.json";
/** npm's record of what it installed. It writes this last, so an interrupted install has none. */
export const RECORD = "node_modules/.package-lock.json";
/** A copy of those two when they were last found to agree. Comparing it is quicker than loading a hash function. */
const STAMP = "node_modules/.lock-stamp";

/** @type {(folder: string, file: string) => string} */
const read = (folder, file) => (existsSync(join(folder, file)) ? readFileSync(join(folder, file), "latin1") : "");
/** @type {(folder: string) => string} */
const bothIn = (folder) => [LOCK, RECORD].map((file) => read(folder, file)).join("\0");

/** @type {(locked: Packages, installed: Packages) => boolean} */
const isAsLocked = (locked, installed) =>
  Object.entries(locked).every(([path, { version, integrity, optional }]) => {
    const found = installed[path];
    // The lock also lists the project itself, and the optional packages of every other platform.
    if (!found) return path === "" || optional;
    return found.version === version && (!integrity || !found.integrity || found.integrity === integrity);
  });

/**
 * As after `npm install --no-save NAME@latest`, which may also move or drop the packages that NAME needs.
 * @type {(locked: Packages, installed: Packages) => boolean}
 */
function isAhead(locked, installed) {
  const leads = Object.keys({ ...locked[""]?.dependencies, ...locked[""]?.devDependencies }).map((name) => {
    const [has = "", wants = ""] = [installed, locked].map((packages) => packages[`node_modules/${name}`]?.version);
    return has.localeCompare(wants, "en", { numeric: true });
  });
  return leads.some((lead) => lead > 0) && leads.every((lead) => lead >= 0);
}

/** @type {(folder: string, both: string, stamped: string) => boolean} */
function isUpToDate(folder, both, stamped) {
  if (!existsSync(join(folder, RECORD))) return false;
  const [lock, record] = both.split("\0");
  const [stampedLock, stampedRecord] = stamped.split("\0");
  if (lock === stampedLock || !existsSync(join(folder, LOCK))) return true;
  try {
    const [locked, installed] = [LOCK, RECORD].map((file) => JSON.parse(read(folder, file)).packages);
    // If npm has not run since the stamp, a newer package is no choice of the user's: the lock went back.
    return isAsLocked(locked, installed) || (record !== stampedRecord && isAhead(locked, installed));
  } catch {
    // npm says what is wrong with the file.
    return false;
  }
}

/** @type {(folder: string) => void} */
function stamp(folder) {
  const path = join(folder, STAMP);
  try {
    // Never in place: a copy of the checkout may share the file through a hard link.
    writeFileSync(`${path}.${process.pid}`, bothIn(folder), "latin1");
    renameSync(`${path}.${process.pid}`, path);
  } catch {
    // A read-only checkout compares the two files each time.
  }
}

/** @type {(folder: string) => Promise<boolean>} */
export async function tryToInstall(folder) {
  const [both, stamped] = [bothIn(folder), read(folder, STAMP)];
  if (both === stamped) return true;
  if (!isUpToDate(folder, both, stamped)) {
    console.error(`Installing the packages of ${join(folder, LOCK)} (up to a minute or two)...`);
    const { spawnSync } = await import("node:child_process");
    const install = "npm ci --include=dev --ignore-scripts --no-audit --no-fund";
    // npm's talk goes to stderr, because the caller's stdout may be JSON.
    if (spawnSync(install, { cwd: folder, shell: true, stdio: ["ignore", 2, 2] }).status !== 0) return false;
  }
  stamp(folder);
  return true;
}

/** @type {(folder: string) => Promise<void>} */
export async function ensureInstalled(folder) {
  if (await tryToInstall(folder)) return;
  console.error("Could not install the packages. Fix what npm reports above, and run this again.");
  process.exit(1);
}
