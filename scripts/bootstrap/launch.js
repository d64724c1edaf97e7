// What ./shoestring does, in a clone and in a user's project. Every project's launcher calls this, so it must stay.
import { existsSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { ensureInstalled } from "./installed.js";

const hasPulumi = () =>
  (process.env.PATH ?? "")
    .split(delimiter)
    .some((folder) => existsSync(join(folder, process.platform === "win32" ? "pulumi.exe" : "pulumi")));

/** @type {(launcherUrl: string) => Promise<void>} */
export async function launch(launcherUrl) {
  const project = dirname(fileURLToPath(launcherUrl));
  const { env, argv } = process;
  const isNpmScript = env.npm_lifecycle_event === argv[2] && resolve(env.npm_package_json ?? "", "..") === project;
  if (!isNpmScript) {
    // As npm does: the user's paths are relative to where they typed the command.
    env.INIT_CWD = process.cwd();
    if (!hasPulumi()) env.SHOESTRING_OWN_ENGINE = "true";
  }
  process.chdir(project);
  // The workflows install only what each job needs.
  if (argv[2] !== "ci") await ensureInstalled(project);
  await import("../cli/bin.js");
}
