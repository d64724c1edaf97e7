import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { packagePath } from "../../infra/support/project.ts";
import { run } from "../../scripts/support/process.ts";

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "shoestring-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function scratchFile(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** A name with a slash is a file under scripts/, as users' older workflows run it. Any other is a subcommand. */
export const commandLine = (name) =>
  name.includes("/")
    ? [process.execPath, "--import=#typescript", packagePath(`scripts/${name}.ts`)]
    : [process.execPath, packagePath("scripts/cli/bin.js"), name];

export function runScript(name, args = [], env = {}, cwd = packagePath()) {
  const [node, ...words] = commandLine(name);
  return run(node, [...words, ...args], { cwd, env: { ...process.env, INIT_CWD: packagePath(), ...env } });
}
