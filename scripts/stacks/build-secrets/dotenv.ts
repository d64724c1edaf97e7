// Reads a .env file. The usual libraries skip a line that they cannot read, and a secret would go missing unseen.
import { secretNameWith, secretValue } from "../../../infra/build-secrets/secret-rules.ts";

const secretName = secretNameWith("Rename it, or take it out");

export interface EnvFile {
  values: Map<string, string>;
  /** These name lines and never quote them: a bad line may be part of a secret. */
  faults: string[];
  notes: string[];
}

interface Value {
  text: string;
  /** Where its last line ends. */
  end: number;
  /** What other readers of the file would make of it. */
  note?: string;
}

const ASSIGNMENT = /^[ \t]*(?:export[ \t]+)?([^\s=]+)[ \t]*=/;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", '"': '"', "\\": "\\", $: "$" };

/** Takes text whose lines end in \n. */
export function parseEnvFile(text: string): EnvFile {
  const file: EnvFile = { values: new Map(), faults: [], notes: [] };
  let [at, number] = [0, 1];
  while (at < text.length) {
    const end = readEntry(text, at, number, file) + 1;
    number += text.slice(at, end).split("\n").length - 1;
    at = end;
  }
  for (const [name, value] of file.values) {
    if (value !== "") continue;
    file.values.delete(name);
    file.notes.push(`${name} is empty, so it is left out.`);
  }
  return file;
}

const lineEnd = (text: string, at: number): number => (text.indexOf("\n", at) + 1 || text.length + 1) - 1;

/** Adds what starts at `at` to `file`, and gives where its last line ends. */
function readEntry(text: string, at: number, number: number, { values, faults, notes }: EnvFile): number {
  const line = text.slice(at, lineEnd(text, at));
  const fault = (cause: string, end = at + line.length): number => {
    faults.push(`Line ${number} ${cause}.`);
    return end;
  };
  if (/^\s*(#|$)/.test(line)) return at + line.length;
  const [start, name] = ASSIGNMENT.exec(line) ?? [];
  // The last line of wrapped base64 ends in =, and so looks like an entry.
  const isTail =
    /^([A-Za-z\d]+==|(?=.*[a-z])[A-Za-z\d]+=)$/.test(line) &&
    /[A-Za-z\d+/]{16}\n$/.test(text.slice(Math.max(0, at - 17), at));
  if (start === undefined || name === undefined || isTail)
    return fault("is not NAME=value. If it belongs to the value above, put that value in quotes");
  const value = readValue(text, at + start.length);
  if (typeof value === "string") return fault(value);
  const [issue] = [
    ...(secretName.safeParse(name).error?.issues ?? []),
    ...((value.text && secretValue.safeParse(value.text).error?.issues) || []),
  ];
  if (issue) return fault(issue.message, value.end);
  if (values.has(name)) notes.push(`${name} is given again on line ${number}, and that value counts.`);
  if (value.note) notes.push(`${name} ${value.note}.`);
  values.set(name, value.text);
  return value.end;
}

/** Gives the value, or what is wrong with it. */
function readValue(text: string, at: number): Value | string {
  const rest = text.slice(at, lineEnd(text, at));
  const quote = /^[ \t]*(["'`])/.exec(rest);
  if (!quote?.[1]) {
    const bare = rest.replace(/[ \t]#.*/s, "").trim();
    if (bare.startsWith("-----BEGIN") && !bare.includes("-----END")) return "starts a key that needs quotes around it";
    const hash = bare.includes("#") ? "has a # in its value, which is kept. Some programs take it for a comment" : "";
    return { text: bare, end: at + rest.length, note: hash || interpolationNote(bare) };
  }
  const from = at + quote[0].length;
  let close = from;
  while (close < text.length && text[close] !== quote[1]) close += quote[1] === '"' && text[close] === "\\" ? 2 : 1;
  if (close >= text.length) return "opens a quote that is never closed";
  const end = lineEnd(text, close);
  if (!/^\s*(#|$)/.test(text.slice(close + 1, end)))
    return "has more after its closing quote. Put the whole value in a kind of quote that it does not contain";
  const inner = text.slice(from, close);
  if (quote[1] !== '"') return { text: inner, end };
  const unescaped = inner.replace(/\\(.)/gs, (both, character: string) => ESCAPES[character] ?? both);
  return { text: unescaped, end, note: interpolationNote(inner) };
}

const interpolationNote = (value: string): string | undefined =>
  /(?<!\\)\$(\{\w|\(|[A-Z_]{2})/.test(value)
    ? "looks as if it refers to a variable or a command. It is kept as written, and nothing is filled in"
    : undefined;
