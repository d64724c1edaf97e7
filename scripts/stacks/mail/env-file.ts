// A sender's .env on disk.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { ENV_HEADER, type MailCredentials, mailEnvFile } from "../../../infra/mail/credentials.ts";
import { decodeText, fileErrorOf } from "../../../infra/support/text.ts";
import { Failure } from "../../support/command.ts";
import { writePrivateFile } from "../../support/private-file.ts";

const linesOf = (text: string): string[] => text.split("\n").flatMap((line) => line.trim() || []);
const keyOf = (line: string): string => line.replace(/\s*=.*/, "");

/** Refuses all but an empty file, or an earlier one of ours to which nothing was added. */
function earlierLines(path: string, ours: string[]): string[] {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) return [];
  const text = found.isFile() ? decodeText(readFileSync(path)) : undefined;
  const lines = text === undefined ? undefined : linesOf(text);
  if (lines?.length === 0) return lines;
  if (lines?.includes(ENV_HEADER) && lines.every((line) => ours.map(keyOf).includes(keyOf(line)))) return lines;
  throw new Failure(
    `Nothing was written: ${path} holds something that mail-client did not write. Name another file with --out, such as .env.mail, and load both or copy its lines over.`,
  );
}

/** The port, and the From address while the sender may use it, are the user's to edit. */
function isKept(line: string, { addresses }: MailCredentials): boolean {
  if (keyOf(line) !== "MAIL_FROM") return keyOf(line) === "SMTP_PORT";
  const [from = ""] = /[\w.+-]+@[\w.-]+/.exec(line) ?? [];
  return addresses.includes(from) || addresses.includes(from.replace(/.*@/, "*@"));
}

/** `target` is the file, or a folder that exists. Gives the file's path. */
export function writeEnvFile(target: string, sender: MailCredentials): string {
  try {
    const path = statSync(target, { throwIfNoEntry: false })?.isDirectory() ? join(target, ".env") : target;
    const fresh = linesOf(mailEnvFile(sender));
    const kept = earlierLines(path, fresh).filter((line) => isKept(line, sender));
    const lines = fresh.map((line) => kept.findLast((old) => keyOf(old) === keyOf(line)) ?? line);
    writePrivateFile(path, `${lines.join("\n")}\n`);
    return path;
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure(`Cannot write to ${target}: ${fileErrorOf(error)}. Name another file with --out.`);
  }
}
