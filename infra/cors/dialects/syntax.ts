import { decodeText } from "../../support/text.ts";
import { describeEvidence } from "./other-formats.ts";

/** What is wrong with the user's rules, in words that are enough to fix them. */
export class RulesError extends Error {}

export const MAX_INPUT_BYTES = 1024 * 1024;
export const MAX_DEPTH = 64;

export const tooDeep = (): RulesError =>
  new RulesError(`It is nested more than ${MAX_DEPTH} deep. Give the CORS rules alone.`);

export function rulesText(bytes: Uint8Array): string {
  const isTooLarge = bytes.length > MAX_INPUT_BYTES;
  const text = isTooLarge ? undefined : decodeText(bytes);
  if (text !== undefined) return text;
  // A HAR file or a copied upload is often huge or binary, and its start is enough to know it by.
  const start = String.fromCharCode(...bytes.subarray(0, 4096).filter((byte) => byte > 0 && byte < 128));
  throw new RulesError(
    describeEvidence(start) ??
      (isTooLarge
        ? "It is over 1 MB, and S3 takes 64 KB of rules. Give the CORS rules alone."
        : "It is not UTF-8 or UTF-16 text. Save it as UTF-8."),
  );
}

/** A literal is in brackets. Properties are what is between the braces of one, such as `cors: [...],`. */
export function detectSyntax(text: string): "xml" | "literal" | "properties" | "markdown" | "yaml" {
  const start = text.trimStart();
  if (start === "") throw new RulesError("It is empty. Give CORS rules as JSON, YAML or XML.");
  if (start.startsWith("<")) return "xml";
  const afterComments = start.replace(/^(\/\/.*\s*|\/\*[\s\S]*?\*\/\s*)+/, "");
  const hasKeyWithoutComma = /[^\s,[{][ \t]*\n+[\w-]+:/.test(afterComments);
  if (/^["']?\w+["']?[ \t]*:([ \t]*[[{]|[^\n]*,[ \t]*\n)/.test(afterComments) && !hasKeyWithoutComma)
    return "properties";
  if (/^([[{]|\/[/*])/.test(start)) return "literal";
  return /^(```|~~~)/m.test(start) ? "markdown" : "yaml";
}

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split("\n").length;
