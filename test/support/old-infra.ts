// Runs an earlier commit's program in a sandbox, to make the state that its users have.
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync, symlinkSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../infra/support/project.ts";

/** The releases, which stored formats 1 and 2. */
export const RELEASES = ["82263a0", "de974b5"];
export const [OLD_COMMIT] = RELEASES;

const git = (...args) => spawnSync("git", args, { cwd: packagePath(), maxBuffer: 1 << 26 });

/** For `skipIf`. A shallow clone or a source archive has no history. */
export function lacksOldCommit() {
  const lacks = git("cat-file", "-e", `${OLD_COMMIT}^{commit}`).status !== 0;
  if (lacks) console.error(`\nSKIPPING the upgrade tests: this checkout does not have commit ${OLD_COMMIT}.\n`);
  return lacks;
}

/** Unpacks the old commit, or only `paths` of it, into `folder`. */
export function unpackOld(folder, paths = [], commit = OLD_COMMIT) {
  const unpacked = spawnSync("tar", ["-x", "-C", folder], { input: git("archive", commit, ...paths).stdout });
  if (unpacked.status !== 0) throw new Error(`Could not unpack ${commit}: ${unpacked.stderr}`);
}

/** Does `work` while the sandbox's `infra/` is the old one. */
export async function withOldInfra({ project }, work, commit = OLD_COMMIT) {
  const infra = join(project, "infra");
  unlinkSync(infra);
  try {
    mkdirSync(infra);
    unpackOld(project, ["infra"], commit);
    return await work();
  } finally {
    rmSync(infra, { recursive: true });
    symlinkSync(packagePath("infra"), infra);
  }
}
