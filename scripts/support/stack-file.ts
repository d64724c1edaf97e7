// Finds stack files, and reads them as Pulumi would but without a passphrase.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { RawConfig } from "../../infra/config/raw.ts";
import { sizeOf } from "../../infra/config/size.ts";
import { KINDS } from "../../infra/stacks.ts";
import { packagePath, projectPath } from "../../infra/support/project.ts";
import { isRecord } from "../../infra/support/records.ts";
import { projectName, typedPath } from "./project-file.ts";
import { parseYaml } from "./yaml-file.ts";

export interface StackFile {
  stack: string;
  path: string;
}

/** Gives a value of the stack file, by a key such as `domain` or `aws:region`. */
export type Configured = (key: string) => string | undefined;

export interface SizedConfig extends RawConfig {
  /** The bytes of each value, which for a secret is an estimate. */
  sizes: Record<string, number>;
}

const STAND_IN_SECRET = "stand-in-for-a-secret-that-is-encrypted-0";

const stackNameOf = (file: string): string | undefined => /^Pulumi\.(.+)\.yaml$/.exec(basename(file))?.[1];

/** On Pulumi Cloud a name may have an organisation before it. */
export const unqualified = (stack: string): string => stack.replace(/.*\//, "");

export function stackFileOf(name: string): StackFile {
  return { stack: unqualified(name), path: projectPath(`Pulumi.${unqualified(name)}.yaml`) };
}

export function stacksIn(folder: string): string[] {
  return readdirSync(folder)
    .flatMap((file) => stackNameOf(file) ?? [])
    .sort();
}

/** Takes stack names or paths. A stack without a file of the user's gets the example. */
export function findStackFiles(wanted: string[]): StackFile[] {
  const own = stacksIn(projectPath());
  return [...new Set(wanted.length > 0 ? wanted : own.length > 0 ? own : KINDS)].map((stack) => {
    const named = stackNameOf(stack);
    if (named) return { stack: named, path: typedPath(stack) };
    const [path, example] = [projectPath(`Pulumi.${stack}.yaml`), packagePath(`examples/Pulumi.${stack}.yaml`)];
    return { stack, path: !existsSync(path) && existsSync(example) ? example : path };
  });
}

/** Each encrypted value is replaced by a stand-in. Throws what is wrong with the file. */
export function readStackFile(path: string): SizedConfig {
  if (!existsSync(path)) throw new Error("does not exist. `pulumi stack init` and `pulumi config set` write it.");
  const document = parseYaml(readFileSync(path)) || {};
  if (!isRecord(document)) throw new Error("is not a stack file, which has its settings under `config:`.");
  const config = document.config || {};
  if (!isRecord(config)) throw new Error("has a `config:` that is not a map of keys to values.");
  const stray = Object.keys(document).find((key) => key.includes(":"));
  if (stray) throw new Error(`has ${stray} outside \`config:\`, where Pulumi ignores it. Indent it under \`config:\`.`);

  const raw: SizedConfig = { project: projectName(dirname(path)), values: {}, secretKeys: [], sizes: {} };
  for (const [written, value] of Object.entries(config)) {
    const key = written.includes(":") ? written.replace(":config:", ":") : `${raw.project}:${written}`;
    const encrypted = holdsSecret(value);
    if (encrypted) raw.secretKeys.push(key);
    raw.values[key] = encrypted ? STAND_IN_SECRET : textOf(value);
    raw.sizes[key] = encrypted ? decryptedSize(value) : sizeOf(textOf(value));
  }
  return raw;
}

// Pulumi writes a value that is not UTF-8 as !!binary.
const textOf = (value: unknown): string =>
  typeof value === "string" || Buffer.isBuffer(value) ? value.toString() : JSON.stringify(value ?? "");

/** A ciphertext is base64, with a nonce and a tag of some 40 bytes. */
const decryptedSize = (value: unknown): number => Math.max(0, Math.floor((textOf(value).length * 3) / 4) - 48);

function holdsSecret(value: unknown): boolean {
  if (isRecord(value)) return Object.keys(value).join() === "secure" || Object.values(value).some(holdsSecret);
  return Array.isArray(value) && value.some(holdsSecret);
}
