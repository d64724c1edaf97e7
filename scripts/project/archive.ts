// A release as an archive. A user's project keeps one, because the package is on no registry.
import { createHash } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { packagePath, TEMPLATE_NAME } from "../../infra/support/project.ts";
import { fileErrorOf, quote } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { run, withProgress } from "../support/process.ts";
import { npm } from "./manifest.ts";

export async function inScratchFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), "shoestring-archive-"));
  return work(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
}

/** Packs the release that is running into an empty folder, and gives the archive's path. */
export async function pack(folder: string): Promise<string> {
  // A user's ignore-scripts would leave a clone's archive without its build.
  const packing = npm("pack --ignore-scripts=false", packagePath(), { npm_config_pack_destination: folder });
  const { code, output } = await withProgress("Packing this release", packing);
  const [name] = readdirSync(folder);
  if (code === 0 && name) return join(folder, name);
  throw new Failure(`${output.trim()}\nCould not pack this release. Fix what npm reports above, and run this again.`);
}

/** Unpacks a release into an empty folder, and gives the package's root there. */
export async function unpack(archive: string, folder: string): Promise<string> {
  const refusal = (cause: string): Failure =>
    new Failure(
      `Nothing was changed: ${quote(archive)} ${cause}. Give the .tgz file that is attached to a release, or the one that npm pack makes in a clone.`,
    );
  let input: Buffer;
  try {
    input = readFileSync(archive);
  } catch (error) {
    throw refusal(`cannot be read: ${fileErrorOf(error)}`);
  }
  const { code } = await run("tar", ["-xzf", "-"], { cwd: folder, input });
  if (code === 127) throw new Failure("Nothing was changed: this needs tar, and there is none on PATH.");
  if (code !== 0) throw refusal("is not a whole .tgz archive");
  const root = join(folder, "package");
  if (["template/shoestring", "dist/scripts/cli/bin.js"].every((file) => existsSync(join(root, file)))) return root;
  throw refusal(`is not a built release of ${TEMPLATE_NAME} that has the shoestring command`);
}

/** Copies an archive into the project, and gives its path there. npm takes an old name for the old content. */
export function keep(archive: string, version: string | undefined, project: string): string {
  const hash = createHash("sha256").update(readFileSync(archive)).digest("hex").slice(0, 8);
  const kept = `vendor/${TEMPLATE_NAME}-${version}-${hash}.tgz`;
  mkdirSync(dirname(join(project, kept)), { recursive: true });
  if (!existsSync(join(project, kept))) copyFileSync(archive, join(project, kept));
  return kept;
}

/** Deletes the archives that `keep` made before this one. */
export function removeOthers(kept: string, project: string): void {
  const isOurs = new RegExp(`^vendor/${TEMPLATE_NAME}-.+-[0-9a-f]{8}\\.tgz$`);
  for (const path of readdirSync(join(project, "vendor")).map((name) => `vendor/${name}`))
    if (path !== kept && isOurs.test(path)) rmSync(join(project, path));
}
