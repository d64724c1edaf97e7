// The package and the user's project are one folder in a clone, and two in a project that installs the package.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** The project's name until a user gives it their own. */
export const TEMPLATE_NAME = "shoestring-infra";

function nearestWith(file: string, folder: string): string | undefined {
  if (existsSync(join(folder, file))) return folder;
  return dirname(folder) === folder ? undefined : nearestWith(file, dirname(folder));
}

// The build puts this file at another depth.
const PACKAGE = nearestWith("package.json", dirname(fileURLToPath(import.meta.url))) ?? ".";

/** One of our own files, in a clone or in the installed package. */
export const packagePath = (relative = ""): string => join(PACKAGE, "/", relative);

/** One of the user's files. As for Pulumi, their project is the nearest folder that has a Pulumi.yaml. */
export function projectPath(relative = ""): string {
  return join(nearestWith("Pulumi.yaml", process.cwd()) ?? resolve(), "/", relative);
}

/** Whether a package is installed where our code would look for it. */
export function canImport(name: string): boolean {
  const folders = createRequire(import.meta.url).resolve.paths(name) ?? [];
  return folders.some((folder) => existsSync(join(folder, name, "package.json")));
}
