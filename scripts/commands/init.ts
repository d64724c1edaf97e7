import { appendFileSync, copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isMap, parseDocument } from "yaml";
import { PROVIDER_NAMESPACES } from "../../infra/config/raw.ts";
import { SHOESTRING } from "../../infra/problems/programs.ts";
import { packagePath, projectPath, TEMPLATE_NAME } from "../../infra/support/project.ts";
import { decodeText, fileErrorOf, plural, quote, shellWord } from "../../infra/support/text.ts";
import { inScratchFolder, keep, pack } from "../project/archive.ts";
import { install, packagesIn, readManifest, writeDependencies } from "../project/manifest.ts";
import { modeOf, templateFiles } from "../project/template.ts";
import { Failure } from "../support/command.ts";
import { projectName, requireProject, typedPath } from "../support/project-file.ts";
import { stacksIn } from "../support/stack-file.ts";

interface Flags {
  name?: string;
  withStacks?: boolean;
}

/** A new repository on GitHub may have these. Its README stays, and the others are added to. */
const SHARED = ["README.md", ".gitignore", ".gitattributes"];

/** The keys of Pulumi.yaml that decide where a stack's state is, and what config it gets. */
const CARRIED_OVER = ["backend", "config"];

function nameFor(folder: string, { name, withStacks }: Flags): string {
  if (withStacks && name)
    throw new Failure("Leave --name out: Pulumi finds the stacks only under the project's present name.", 2);
  if (withStacks) return projectName();
  const chosen = name ?? basename(folder).replace(/[^\w.-]+/g, "-");
  if (!/^\w[\w.-]{0,99}$/.test(chosen))
    throw new Failure(`${quote(chosen)} cannot name a project. Give --name letters, digits and dashes.`, 2);
  if (PROVIDER_NAMESPACES.includes(chosen))
    throw new Failure(`A project named ${chosen} would share its settings with that provider. Give --name another.`, 2);
  return chosen;
}

function stackFiles(): string[] {
  requireProject();
  const files = stacksIn(projectPath()).map((stack) => `Pulumi.${stack}.yaml`);
  if (files.length === 0) throw new Failure(`${projectPath()} has no stack file, so leave --with-stacks out.`, 2);
  return files;
}

function carriedSettings(): string {
  // As nodes, which keep their quotes: without those, an account's id would lose its leading zero.
  const project = parseDocument(decodeText(readFileSync(projectPath("Pulumi.yaml"))) ?? "", { schema: "failsafe" });
  if (!isMap(project.contents)) return "";
  project.contents.items = project.contents.items.filter(({ key }) => CARRIED_OVER.includes(String(key)));
  const backend = String(project.getIn(["backend", "url"]));
  if (/^file:\/\/[^/~]/.test(backend))
    console.log(`The backend ${backend} is relative to the project, so move that folder to the new one too.`);
  return project.contents.items.length > 0 ? project.toString({ directives: false }) : "";
}

function write(folder: string, files: Map<string, string>): void {
  for (const [file, text] of files) {
    const path = join(folder, file);
    mkdirSync(dirname(path), { recursive: true });
    if (!existsSync(path)) writeFileSync(path, text, { mode: modeOf(file) });
    else if (file !== "README.md") appendFileSync(path, `\n${text}`);
  }
}

export async function run([typed = ""]: string[], flags: Flags): Promise<number> {
  const folder = typedPath(typed);
  const moved = flags.withStacks ? stackFiles() : [];
  const name = nameFor(folder, flags);
  const files = templateFiles(packagePath(), name);
  const taken = [...files.keys(), ...moved].filter((file) => !SHARED.includes(file) && existsSync(join(folder, file)));
  if (taken.length > 0)
    throw new Failure(`Nothing was changed: ${folder} has ${taken.join(", ")} already. Name a new folder.`);

  const guide = existsSync(join(folder, "README.md")) ? `node_modules/${TEMPLATE_NAME}/README.md` : "its README.md";
  const release = readManifest(packagePath());
  await inScratchFolder(async (scratch) => {
    const archive = await pack(scratch);
    try {
      write(folder, files);
      for (const file of moved) copyFileSync(projectPath(file), join(folder, file));
      if (flags.withStacks) appendFileSync(join(folder, "Pulumi.yaml"), carriedSettings());
      const sdk = packagesIn(release)["@pulumi/pulumi"] ?? "*";
      writeDependencies(folder, {
        "@pulumi/pulumi": sdk,
        [TEMPLATE_NAME]: `file:${keep(archive, release.version, folder)}`,
      });
    } catch (error) {
      throw new Failure(`Cannot write to ${folder}: ${fileErrorOf(error)}. Name another folder.`);
    }
  });
  await install(folder, {}, "its packages").catch((error: unknown) => {
    if (error instanceof Failure)
      error.message += `\nThe files are written, so now it is ${SHOESTRING} in ${folder} that tries again.`;
    throw error;
  });

  const [news, ...commands] = flags.withStacks
    ? [
        `with ${plural(moved.length, "stack file")}. Its previews should show no change:`,
        `${SHOESTRING} check --all`,
        `${SHOESTRING} preview --all`,
      ]
    : [`and ${guide} says how to deploy a stack:`, `${SHOESTRING} --help`];
  console.log([`The project ${name} is in ${folder}, ${news}`, `cd ${shellWord(typed)}`, ...commands].join("\n  "));
  return 0;
}
