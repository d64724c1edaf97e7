import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { readRule } from "../../infra/cors/dialects/fields.ts";
import { toApi, toJson } from "../../infra/cors/dialects/render.ts";
import { type CorsRule, sameRules } from "../../infra/cors/rule.ts";
import { fileErrorOf, quote } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { writePrivateFile } from "../support/private-file.ts";

const VERSION = 1;

function backupFolder(endpoint: string, bucket: string): string {
  const key = createHash("sha256").update(`${endpoint}\n${bucket}`).digest("hex").slice(0, 16);
  const state = process.env.XDG_STATE_HOME || join(homedir(), ".local", "state");
  return join(state, "set-cors", `${bucket.replace(/[^\w.-]/g, "_").slice(0, 63)}-${key}`);
}

/** Newest first. Backups are numbered, not dated, so that a clock that goes back cannot reorder them. */
function backupsIn(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names
    .filter((name) => /^\d+(\.unsure)?\.json$/.test(name))
    .sort((a, b) => Number.parseInt(b, 10) - Number.parseInt(a, 10));
}

/** Saved as unsure, so that it is right however the write ends, even if the process is killed. */
export function saveBackup(endpoint: string, bucket: string, rules: CorsRule[]): string {
  const folder = backupFolder(endpoint, bucket);
  try {
    const path = join(folder, `${Number.parseInt(backupsIn(folder)[0] ?? "0", 10) + 1}.unsure.json`);
    writePrivateFile(
      path,
      `${toJson({ version: VERSION, endpoint, bucket, savedAt: new Date().toISOString(), rules: rules.map(toApi) })}\n`,
    );
    return path;
  } catch (error) {
    throw new Failure(
      `Cannot save a backup in ${folder}: ${fileErrorOf(error)}. Point XDG_STATE_HOME at a folder you can write to.`,
    );
  }
}

/** For a write that is known to have gone through. Gives the new path. */
export function markSure(path: string): string {
  const marked = path.replace(/\.unsure\.json$/, ".json");
  renameSync(path, marked);
  return marked;
}

export interface BackupFile {
  number: number;
  path: string;
  /** The write that followed it failed or was interrupted, and may not have gone through. */
  unsure: boolean;
}

export interface Backup {
  path: string;
  savedAt: string;
  rules: CorsRule[];
}

/** Newest first. */
export function backupFiles(endpoint: string, bucket: string): BackupFile[] {
  const folder = backupFolder(endpoint, bucket);
  return backupsIn(folder).map((name) => ({
    number: Number.parseInt(name, 10),
    path: join(folder, name),
    unsure: name.includes("unsure"),
  }));
}

export function noBackup(endpoint: string, bucket: string): string {
  return `There is no backup of ${quote(bucket)} on ${endpoint}. Use the same --endpoint, user and computer as for the change.`;
}

/** Passes over the backups of writes that turn out to have changed nothing. */
export function lastBackup(endpoint: string, bucket: string, current: CorsRule[] | undefined): Backup {
  for (const { path, unsure } of backupFiles(endpoint, bucket)) {
    const backup = readBackup(path);
    if (!(unsure && current && sameRules(current, backup.rules))) return backup;
  }
  throw new Failure(noBackup(endpoint, bucket));
}

export function readBackup(path: string): Backup {
  try {
    const { version, savedAt, rules } = JSON.parse(readFileSync(path, "utf8"));
    if (version > VERSION)
      throw new Failure(
        `The backup ${path} has format version ${quote(version)}. Use the newer set-cors that wrote it.`,
      );
    if (version !== VERSION || !Array.isArray(rules)) throw new Error("it is not a set-cors backup");
    return { path, savedAt: String(savedAt), rules: rules.map((rule, index) => readRule(rule, index + 1, () => {})) };
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure(
      `Cannot read the backup ${path}: ${quote(fileErrorOf(error))}. Move it away to fall back on the one before.`,
    );
  }
}
