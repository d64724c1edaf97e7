// Reads and changes a package.json.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { decodeText, fileErrorOf } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { outlastingSignals } from "../support/interrupts.ts";
import { type Finished, run, withProgress } from "../support/process.ts";

const versions = z.record(z.string(), z.string()).optional();
const manifest = z.looseObject({
  version: z.string().optional(),
  dependencies: versions,
  devDependencies: versions,
  peerDependencies: versions,
});

export type Manifest = z.output<typeof manifest>;

export function readManifest(folder: string): Manifest {
  const path = join(folder, "package.json");
  try {
    const read: unknown = JSON.parse(decodeText(readFileSync(path)) ?? "");
    // In the file's own order, which parsing alone would change.
    return { ...z.looseObject({}).parse(read), ...manifest.parse(read) };
  } catch (error) {
    const cause = error instanceof z.ZodError ? "it is not a package's manifest" : fileErrorOf(error);
    throw new Failure(`Cannot read ${path}: ${cause}. Mend it, or get it back from git.`);
  }
}

export const packagesIn = ({ dependencies, devDependencies }: Manifest): Record<string, string> => ({
  ...devDependencies,
  ...dependencies,
});

/** Through a shell, since npm is a batch file on Windows. So `line` must hold nothing of the user's. */
export function npm(line: string, cwd: string, env: NodeJS.ProcessEnv = {}): Promise<Finished> {
  return run(`npm ${line}`, [], { cwd, shell: true, env: { ...process.env, ...env } });
}

export function writeDependencies(folder: string, wanted: Record<string, string>): void {
  const changed = readManifest(folder);
  for (const [name, version] of Object.entries(wanted)) {
    const group = changed.devDependencies?.[name] ? "devDependencies" : "dependencies";
    changed[group] = { ...changed[group], [name]: version };
  }
  writeFileSync(join(folder, "package.json"), `${JSON.stringify(changed, null, 2)}\n`);
}

/** Adds packages, or moves them to other versions. If npm fails, package.json and its lock are as they were. */
export async function install(folder: string, wanted: Record<string, string>, what: string): Promise<void> {
  const files = ["package.json", "package-lock.json"].map((file) => join(folder, file));
  const before = files.map((path) => ({ path, content: existsSync(path) && readFileSync(path) }));
  writeDependencies(folder, wanted);
  const installing = npm("install --include=dev --ignore-scripts --no-audit --no-fund", folder);
  const { code, output } = await outlastingSignals(() => withProgress(`Installing ${what}`, installing));
  if (code === 0) return;
  for (const { path, content } of before) {
    if (content) writeFileSync(path, content);
    else rmSync(path, { force: true });
  }
  throw new Failure(`${output.trim()}\nCould not install ${what}. Fix what npm reports above, and run this again.`);
}
