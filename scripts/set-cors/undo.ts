// set-cors undo: lists a bucket's backups, and restores one.
import { toApi } from "../../infra/cors/dialects/render.ts";
import { printable, quote } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { type Arguments, usageError } from "./arguments.ts";
import { type Backup, type BackupFile, backupFiles, lastBackup, noBackup, readBackup } from "./backups.ts";
import { describeRule } from "./diff.ts";
import { Store } from "./store.ts";
import { storeOptions } from "./store-options.ts";
import { print, printJson, talk } from "./terminal.ts";
import { changeAll } from "./write-commands.ts";

export async function undo(args: Arguments, bucket: string): Promise<number> {
  const chosen = args.value("to");
  if (chosen !== undefined && args.has("list")) throw usageError("--list changes nothing, so --to would be ignored.");
  const store = await Store.open(storeOptions(args));
  if (args.has("list")) return listBackups(store.identity, bucket, args.has("json"));
  const { rules, savedAt, path } =
    chosen === undefined
      ? // If the rules cannot be read, the change itself says so.
        lastBackup(store.identity, bucket, await store.read(bucket).catch(() => undefined))
      : numberedBackup(store.identity, bucket, chosen);
  talk(`Going back to the rules saved at ${printable(savedAt)} in ${path}`);
  return changeAll(args, store, [bucket], rules, []);
}

function numberedBackup(endpoint: string, bucket: string, chosen: string): Backup {
  const file = backupFiles(endpoint, bucket).find(({ number }) => String(number) === chosen);
  if (file) return readBackup(file.path);
  throw new Failure(`--to ${quote(chosen)} is not the number of a backup of ${quote(bucket)}. --list shows them.`, 2);
}

function listBackups(endpoint: string, bucket: string, json: boolean): number {
  const backups = backupFiles(endpoint, bucket).map((file): BackupFile & Partial<Backup> & { error?: string } => {
    try {
      return { ...file, ...readBackup(file.path) };
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return { ...file, error: error.message };
    }
  });
  if (backups.length === 0) talk(noBackup(endpoint, bucket));
  if (json) printJson({ ok: true, backups: backups.map((backup) => ({ ...backup, rules: backup.rules?.map(toApi) })) });
  for (const { number, savedAt = "", unsure, rules = [], error = "no rules" } of json ? [] : backups) {
    print(`${number}  ${printable(savedAt)}${unsure ? "  (before a write that did not finish)" : ""}`);
    for (const line of rules.length > 0 ? rules.map(describeRule) : [error]) print(`     ${line}`);
  }
  return 0;
}
