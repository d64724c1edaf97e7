import { existsSync, rmSync, writeFileSync } from "node:fs";
import { minVersion, validRange } from "semver";
import { SHOESTRING } from "../../infra/problems/programs.ts";
import { packagePath, projectPath, TEMPLATE_NAME } from "../../infra/support/project.ts";
import { inScratchFolder, keep, removeOthers, unpack } from "../project/archive.ts";
import { install, packagesIn, readManifest } from "../project/manifest.ts";
import { readWithLf, renewedFiles } from "../project/template.ts";
import { Failure } from "../support/command.ts";
import { typedPath } from "../support/project-file.ts";

/** The user's SDKs that the new release is tested with a later version of. One that they took further stays. */
function newerSdks(own: Record<string, string>, release: string): [string, string][] {
  const manifest = readManifest(release);
  const sdks = Object.keys(manifest.peerDependencies ?? {});
  return Object.entries(packagesIn(manifest)).filter(([name, tested]) => {
    const [has, wants] = [own[name], tested].map((range) => range && validRange(range) && minVersion(range));
    return sdks.includes(name) && has && wants && has.compare(wants) < 0;
  });
}

/** A file that the user has edited or deleted is left as it is. */
function renew(before: Map<string, string>, now: Map<string, string>): void {
  for (const [file, text] of now) {
    const path = projectPath(file);
    if (text === before.get(file) || !existsSync(path)) continue;
    if (readWithLf(path) === before.get(file)) writeFileSync(path, text);
    else if (readWithLf(path) !== text)
      console.log(
        `You have edited ${file}, so it stays. To see this release's, run ${SHOESTRING} init on a new folder.`,
      );
  }
}

export async function run([typed = ""]: string[]): Promise<number> {
  const own = packagesIn(readManifest(projectPath()));
  const current = own[TEMPLATE_NAME];
  if (!current)
    throw new Failure(
      `This project is a copy of ${TEMPLATE_NAME}, and does not install it. Upgrade a clone with git pull, or move its stacks to a project that does: ${SHOESTRING} init FOLDER --with-stacks`,
    );
  const archive = typedPath(typed);
  await inScratchFolder(async (scratch) => {
    const release = await unpack(archive, scratch);
    const { version } = readManifest(release);
    // The install replaces the running release's files.
    const [before, now] = [renewedFiles(packagePath()), renewedFiles(release)];
    const kept = keep(archive, version, projectPath());
    // Not by package.json, which a killed upgrade has changed already.
    const lock = projectPath("package-lock.json");
    if (existsSync(lock) && readWithLf(lock).includes(kept)) return console.log(`This project has ${kept} already.`);
    const wanted = { [TEMPLATE_NAME]: `file:${kept}`, ...Object.fromEntries(newerSdks(own, release)) };
    await install(projectPath(), wanted, `${TEMPLATE_NAME} ${version}`).catch((error: unknown) => {
      if (archive !== projectPath(kept) && current !== `file:${kept}`) rmSync(projectPath(kept));
      throw error;
    });
    removeOthers(kept, projectPath());
    renew(before, now);
    console.log(
      `This project now uses ${kept}, and no stack has changed yet.\nRead node_modules/${TEMPLATE_NAME}/docs/guides/upgrading.md, commit, and run: ${SHOESTRING} preview --all`,
    );
  });
  return 0;
}
