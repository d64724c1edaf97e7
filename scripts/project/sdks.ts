// A user's project gets a stack's SDKs when it first uses that kind of stack. A clone has them all.
import { existsSync } from "node:fs";
import type { RawConfig } from "../../infra/config/raw.ts";
import { packagesOf } from "../../infra/stacks.ts";
import { packagePath, projectPath, TEMPLATE_NAME } from "../../infra/support/project.ts";
import { readStackFile, type StackFile, stackFileOf } from "../support/stack-file.ts";
import { install, packagesIn, readManifest } from "./manifest.ts";

function configIn(path: string): RawConfig {
  try {
    return readStackFile(path);
  } catch {
    // The command that follows reports the file.
    return { project: TEMPLATE_NAME, values: {}, secretKeys: [] };
  }
}

export const sdksOf = ({ stack, path }: StackFile): Promise<string[]> => packagesOf(stack, configIn(path));

/** Takes stack files, or the names of the project's stacks. */
export async function installSdks(stacks: (StackFile | string)[]): Promise<void> {
  const files = stacks.map((stack) => (typeof stack === "string" ? stackFileOf(stack) : stack));
  const needed = await Promise.all(files.map(sdksOf));
  const listed = packagesIn(readManifest(projectPath()));
  const missing = [...new Set(needed.flat())].filter(
    (name) => !listed[name] || !existsSync(projectPath(`node_modules/${name}`)),
  );
  if (missing.length === 0) return;
  const tested = packagesIn(readManifest(packagePath()));
  const wanted = missing.map((name) => [name, listed[name] ?? tested[name]]);
  await install(projectPath(), Object.fromEntries(wanted), missing.join(", "));
  console.error("Commit package.json and package-lock.json, which now list them.");
}
