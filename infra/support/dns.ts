/** What a record's content says. TXT may be bare, or quoted and in pieces, and a host may end in a dot. */
export function plainContent(type: string, content: string): string {
  if (type !== "TXT") return content.toLowerCase().replace(/\.$/, "");
  if (!/^\s*".*"\s*$/s.test(content)) return content;
  return [...content.matchAll(/"((?:[^"\\]|\\.)*)"/gs)]
    .map(([, piece = ""]) => piece.replace(/\\(.)/gs, "$1"))
    .join("");
}

/** A name and its parents, longest first, without the top-level domain. */
export function withParents(name: string): string[] {
  const labels = name.split(".");
  return labels.slice(0, -1).map((_, index) => labels.slice(index).join("."));
}

export const isWithin = (name: string, domain: string): boolean => `.${name}`.endsWith(`.${domain}`);
