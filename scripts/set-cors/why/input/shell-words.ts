// Splits a copied command into words, as bash or Windows' cmd would. Nothing is expanded or run.
import { InputError } from "./evidence.ts";

const PIECE =
  /\$'([^'\\]*(?:\\.[^'\\]*)*)'|'([^']*)'|"([^"\\]*(?:\\.[^"\\]*)*)"|\\(.)|([\s;&|]+)|([^'"\\$\s;&|]+|\$)|./gs;
const CONTROLS: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

function unescapeAnsi(text: string): string {
  return text.replace(/\\(?:u([\da-f]{4})|x([\da-f]{2})|(.))/gis, (_, unit?: string, byte?: string, other = "") =>
    other === "" ? String.fromCharCode(Number.parseInt(unit ?? byte ?? "", 16)) : (CONTROLS[other] ?? other),
  );
}

export function shellWords(command: string): string[] {
  const isCmd = /^\S+ (--url )?\^"| \^\n/.test(command);
  const text = isCmd ? command.replace(/\^(.)/gs, (_, next: string) => (next === "\n" ? " " : next)) : command;
  const words: string[] = [];
  let word: string | undefined;
  for (const [, ansi, single, double, escaped, gap, plain] of `${text} `.matchAll(PIECE)) {
    if (gap !== undefined || escaped === "\n") {
      if (word !== undefined) words.push(word);
      word = undefined;
      continue;
    }
    const piece =
      ansi === undefined ? (single ?? double?.replace(/\\(["\\$`])/g, "$1") ?? escaped ?? plain) : unescapeAnsi(ansi);
    if (piece === undefined)
      throw new InputError("The curl command has a quote that is never closed. Copy it again, whole.");
    word = (word ?? "") + piece;
  }
  return words;
}
