/** Decodes a file as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  try {
    const encoding = littleEndian ? "utf-16le" : bigEndian ? "utf-16be" : "utf-8";
    return withUnixLineEnds(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    return undefined;
  }
}

export function withUnixLineEnds(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

/** Whether text was decoded from bytes that were not UTF-8. */
export function isGarbled(text: string): boolean {
  return text.includes("\ufffd") || text.includes("\0");
}

/** Escapes the characters that would steer a terminal or hide in one. */
export function printable(text: string): string {
  const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => character.split("").map(escapeUnit).join(""));
}

/** A user's value as it appears in a message. */
export function quote(value: unknown): string {
  const text = JSON.stringify(value) ?? String(value);
  return printable(text.length > 120 ? `${text.slice(0, 117)}...` : text);
}

export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function firstLineOf(error: unknown): string {
  return messageOf(error).split("\n")[0] ?? "";
}

/** What lies behind an error such as "fetch failed". */
export function causeOf(error: unknown): string {
  return messageOf(error instanceof Error && error.cause ? error.cause : error);
}

/** "no such file or directory" from Node's "ENOENT: no such file or directory, open 'x'". */
export function fileErrorOf(error: unknown): string {
  return messageOf(error).replace(/^E[A-Z]+: ([^,]+),.*/s, "$1");
}
