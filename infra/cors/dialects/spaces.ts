// Web pages, chat and word processors add spaces that look ordinary, or like nothing, and that no parser takes.
const WIDE = "\\u00a0\\u1680\\u2000-\\u200a\\u202f\\u205f\\u3000";
const BREAKS = "\\u2028\\u2029";
const INVISIBLE = "\\u00ad\\u200b-\\u200f\\u202a-\\u202e\\u2060-\\u2069\\ufeff";
const ODD = WIDE + BREAKS + INVISIBLE;

const asPlain = (text: string): string =>
  text
    .replace(new RegExp(`[${WIDE}]`, "g"), " ")
    .replace(new RegExp(`[${BREAKS}]`, "g"), "\n")
    .replace(new RegExp(`[${INVISIBLE}]`, "g"), "");

/** Makes the layout plain. What is inside a value stays, for lint to judge. */
export function withPlainSpaces(text: string): string {
  if (!new RegExp(`[${ODD}]`).test(text)) return text;
  const opening = asPlain(text).trimStart().charAt(0);
  const tagOrString = opening === "<" ? /<[^<>]*>/ : /"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'/;
  const pieces = new RegExp(`(${tagOrString.source})|[ \\t${ODD}]+`, "g");
  return text.replace(pieces, (piece: string, whole: string | undefined, at: number) => {
    if (whole) return opening === "<" ? asPlain(piece) : piece;
    if (!/[^ \t]/.test(piece)) return piece;
    const neighbours = (text[at - 1] ?? "\n") + (text[at + piece.length] ?? "\n");
    const plain = asPlain(piece);
    // A YAML value needs no quotes and may hold brackets, so there an invisible character may be part of it.
    const mayBeInValue = !/[<[{/]/.test(opening) && !new RegExp(`[${WIDE}${BREAKS}]`).test(piece);
    const isLayout = mayBeInValue
      ? neighbours.includes("\n") || (plain !== "" && /^[:-]/.test(neighbours))
      : (opening === "<" ? /[\n<>]/ : /[\n,:#"'[\]{}-]/).test(neighbours);
    return isLayout ? plain : piece;
  });
}
