// Reads what the user holds, whichever form it has.
import { statSync } from "node:fs";
import { decodeText, quote } from "../../../../infra/support/text.ts";
import { Failure } from "../../../support/command.ts";
import { type Arguments, usageError } from "../../arguments.ts";
import { labelOf, readBytes } from "../../read-bytes.ts";
import { hasBrowserMessage, readConsole } from "./console.ts";
import { readCurl } from "./curl.ts";
import { type Evidence, InputError } from "./evidence.ts";
import { readFetchCall } from "./fetch-call.ts";
import { readHar } from "./har.ts";

const MB = 1024 * 1024;
const MAX_HAR_BYTES = 200 * MB;
const MAX_TEXT_BYTES = MB;

function sizeOf(path: string): number | undefined {
  try {
    return statSync(path).size;
  } catch {
    return undefined;
  }
}

export async function readEvidence(args: Arguments, expose: string[]): Promise<Evidence[]> {
  const isPath = (word: string): boolean => word === "-" || /^[^\s:]+\.har$/i.test(word) || sizeOf(word) !== undefined;
  const paths = [...args.words("file"), ...args.operands.filter(isPath)];
  const typed = args.operands.filter((word) => !isPath(word));
  const [path = typed.length > 0 ? undefined : "-", second] = paths;
  if (second !== undefined) throw usageError(`why takes one file, and got ${quote(path)} and ${quote(second)}.`);
  try {
    return path === undefined
      ? parse(Buffer.from(typed.join("\n")), [], expose)
      : parse(await contentOf(path), typed, expose);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new Failure(`${path === undefined ? "The input" : labelOf(path)}: ${error.message}`, 2);
  }
}

async function contentOf(path: string): Promise<Buffer> {
  const isTooLarge = path !== "-" && (sizeOf(path) ?? 0) > MAX_HAR_BYTES;
  const bytes = isTooLarge ? undefined : await readBytes(path, "the browser's error or request", MAX_HAR_BYTES);
  if (bytes && bytes.length <= MAX_HAR_BYTES) return bytes;
  throw new InputError(
    `It is over ${MAX_HAR_BYTES / MB} MB. Clear the Network panel, repeat only the failing request, and export the HAR file again.`,
  );
}

function decoded(bytes: Buffer): string {
  const text = decodeText(bytes);
  if (text === undefined) throw new InputError("It is not UTF-8 or UTF-16 text. Save it as UTF-8.");
  return text;
}

/** A console's lines can start with a logged object too. */
function isJsonFile(bytes: Buffer): boolean {
  const start = bytes.toString("utf8", 0, 1024);
  if (!/^\s*(```\w*\s*)?(\{|\[\s*\{)/.test(start)) return false;
  return /"log"\s*:/.test(start) || bytes.length > MAX_TEXT_BYTES || !hasBrowserMessage(bytes.toString());
}

/** A call that was typed into the console shows the method and some headers. The message shows the rest. */
function withTypedCall(messages: Evidence[], call: string): Evidence[] {
  try {
    const { url, method, headers } = readFetchCall(call);
    return messages.map((one) =>
      one.url === url ? { ...one, method: one.method ?? method, headers: [...one.headers, ...headers] } : one,
    );
  } catch (error) {
    if (error instanceof InputError) return messages;
    throw error;
  }
}

/** `typed` is text from the command line, such as the URL that a message lacks. */
function parse(content: Buffer, typed: string[], expose: string[]): Evidence[] {
  const isUtf16 = content.subarray(0, 4).includes(0);
  const bytes = isUtf16 ? Buffer.from(decoded(content)) : content;
  if (isJsonFile(bytes)) {
    if (typed.length > 0) throw new InputError("A HAR file names its own requests. Give it alone.");
    return readHar(bytes, expose);
  }
  if (bytes.length > MAX_TEXT_BYTES)
    throw new InputError(
      "It is over 1 MB, and not a HAR file. Copy only the message, or the request without its body.",
    );
  const text = [decoded(bytes), ...typed]
    .join("\n")
    .replace(/\u00a0/g, " ")
    .replace(/^[ \t]*```.*$/gm, "")
    .trim();
  if (text === "") throw new InputError("It is empty. See set-cors why --help for what to give.");
  const curl = /^(?:[$%>] )?(curl(?:\.exe)?\s.*)/ms.exec(text)?.[1];
  if (curl) return [readCurl(curl)];
  const call = /^(?:await )?(fetch\(.*)/ms.exec(text)?.[1];
  if (call) return hasBrowserMessage(text) ? withTypedCall(readConsole(text), call) : [readFetchCall(call)];
  if (/^Invoke-WebRequest /m.test(text)) throw new InputError('It is PowerShell. Use "Copy as cURL" instead.');
  return readConsole(text);
}
