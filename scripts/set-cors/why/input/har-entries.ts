// Parses a HAR's entries one at a time and without their bodies. Parsed whole, it takes several times its size.
import { InputError } from "./evidence.ts";

const LONGEST_KEPT_TEXT = 64 * 1024;
const ENTRY_DEPTH = 4;
const [QUOTE, BACKSLASH, OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST, CLOSE_LIST] = Buffer.from('"\\{}[]');

const damaged = (): InputError => new InputError("The HAR file is cut short or damaged. Export it again.");

export function* harEntries(bytes: Buffer): Generator<unknown> {
  let [depth, key, isHar] = [0, "", false];
  let [entry, from] = ["", 0];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      const end = closingQuote(bytes, at);
      if (depth === ENTRY_DEPTH - 2) key = bytes.toString("utf8", at + 1, Math.min(end, at + 20));
      if (depth >= ENTRY_DEPTH && key === "entries" && end - at > LONGEST_KEPT_TEXT) {
        entry += bytes.toString("utf8", from, at + 1);
        from = end;
      }
      at = end;
    } else if (byte === OPEN_OBJECT || byte === OPEN_LIST) {
      isHar ||= key === "entries";
      if (++depth === ENTRY_DEPTH) [entry, from] = ["", at];
    } else if ((byte === CLOSE_OBJECT || byte === CLOSE_LIST) && depth-- === ENTRY_DEPTH && key === "entries") {
      yield parse(entry + bytes.toString("utf8", from, at + 1));
    }
  }
  if (depth !== 0) throw damaged();
  if (!isHar)
    throw new InputError(
      "It is JSON, but not a HAR file. Export one from the Network panel. To check CORS rules, use set-cors lint.",
    );
}

function closingQuote(bytes: Buffer, opening: number): number {
  for (let at = bytes.indexOf(0x22, opening + 1); at > 0; at = bytes.indexOf(0x22, at + 1)) {
    let before = at - 1;
    while (bytes[before] === BACKSLASH) before--;
    if ((at - before) % 2 === 1) return at;
  }
  throw damaged();
}

function parse(entry: string): unknown {
  try {
    return JSON.parse(entry);
  } catch {
    throw damaged();
  }
}
