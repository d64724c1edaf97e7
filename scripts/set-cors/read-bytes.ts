import { closeSync, openSync, readSync } from "node:fs";
import { fileErrorOf, quote } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { talk } from "./terminal.ts";

export const labelOf = (path: string): string => (path === "-" ? "stdin" : quote(path));

/** Reads a file, or stdin for "-". It stops one byte past the limit, so that an endless input is refused too. */
export async function readBytes(path: string, what: string, limit: number): Promise<Buffer> {
  // Memory is only taken as it is written to.
  const bytes = Buffer.allocUnsafe(limit + 1);
  try {
    return bytes.subarray(0, path === "-" ? await readStdin(bytes, what) : readFile(path, bytes));
  } catch (error) {
    throw new Failure(
      `Cannot read ${labelOf(path)}: ${fileErrorOf(error)}. Give the path of a file with ${what}, or - for stdin.`,
      2,
    );
  }
}

function readFile(path: string, bytes: Buffer): number {
  const file = openSync(path, "r");
  let length = 0;
  for (let count = 1; count > 0 && length < bytes.length; length += count) {
    count = readSync(file, bytes, length, bytes.length - length, null);
  }
  closeSync(file);
  return length;
}

async function readStdin(bytes: Buffer, what: string): Promise<number> {
  if (process.stdin.isTTY) talk(`Paste ${what}, then press Enter and Ctrl-D.`);
  let length = 0;
  for await (const chunk of process.stdin) {
    length += chunk.copy(bytes, length);
    if (length === bytes.length) break;
  }
  return length;
}
