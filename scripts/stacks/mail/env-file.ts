// A sender's .env on disk.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { ENV_HEADER } from "../../../infra/mail/credentials.ts";
import { decodeText, fileErrorOf } from "../../../infra/support/text.ts";
import { Failure } from "../../support/command.ts";
import { writePrivateFile } from "../../support/private-file.ts";

const linesOf = (text: string): string[] => text.split("\n").flatMap((line) => line.trim() || []);
const keyOf = (line: string): string => line.replace(/\s*=.*/, "");

/** Whether the file is empty, or an earlier one of ours to which nothing was added. */
function mayReplace(path: string, content: string): boolean {
  const text = decodeText(readFileSync(path));
  if (text === undefined) return false;
  const [lines, ours] = [linesOf(text), linesOf(content).map(keyOf)];
  return lines.length === 0 || (lines.includes(ENV_HEADER) && lines.every((line) => ours.includes(keyOf(line))));
}

/** `target` is the file, or a folder that exists. Gives the file's path. */
export function writeEnvFile(target: string, content: string): string {
  try {
    const path = statSync(target, { throwIfNoEntry: false })?.isDirectory() ? join(target, ".env") : target;
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !(existing.isFile() && mayReplace(path, content))) {
      throw new Failure(
        `Nothing was written: ${path} holds something that mail-client did not write. Name another file with --out, such as .env.mail, and load both or copy its lines over.`,
      );
    }
    writePrivateFile(path, content);
    return path;
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure(`Cannot write to ${target}: ${fileErrorOf(error)}. Name another file with --out.`);
  }
}
