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

/** In a sandbox, whose folders are links, the script takes the sandbox for its project. */
export function runScript(name, args = [], env = {}, cwd = packagePath()) {
  return run(
    process.execPath,
    [
      "--preserve-symlinks",
      "--preserve-symlinks-main",
      "--import=#typescript",
      `scripts/${name.includes("/") ? name : `commands/${name}`}.ts`,
      ...args,
    ],
    {
      cwd,
      env: { ...process.env, INIT_CWD: packagePath(), ...env },
    },
  );
}
