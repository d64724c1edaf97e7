// What ./shoestring does, in a clone and in a user's project. Every project's launcher calls this, so it must stay.

// Importing a built-in module also loads all its lazy parts, which would add a third to the time of --help.
const { existsSync } = process.getBuiltinModule("node:fs");
const { delimiter, dirname, join, resolve } = process.getBuiltinModule("node:path");
const { fileURLToPath } = process.getBuiltinModule("node:url");

const hasPulumi = () =>
  (process.env.PATH ?? "")
    .split(delimiter)
    .some((folder) => existsSync(join(folder, process.platform === "win32" ? "pulumi.exe" : "pulumi")));

/** @type {(launcherUrl: string) => Promise<void>} */
export async function launch(launcherUrl) {
  const project = dirname(fileURLToPath(launcherUrl));
  const { env, argv } = process;
  const isNpmScript = env.npm_lifecycle_event === argv[2] && resolve(env.npm_package_json ?? "", "..") === project;
  // As npm does: the user's paths are relative to where they typed the command.
  if (!isNpmScript) env.INIT_CWD = process.cwd();
  if (!hasPulumi()) env.SHOESTRING_OWN_ENGINE = "true";
  process.chdir(project);
  // The workflows install only what each job needs.
  const isWorkflow = argv[2] === "ci";
  // The list of commands needs only this, which the old commander of an earlier release's install lacks.
  const isHelp = argv[2] === "--help" && existsSync("node_modules/commander/lib/help.js");
  if (!isWorkflow && !isHelp) await (await import("./installed.js")).ensureInstalled(project);
  await import("../cli/bin.js");
}
