// Origins and request headers may hold one *, which stands for any text, the empty text included.

function ends(pattern: string): [prefix: string, suffix: string] {
  const star = pattern.indexOf("*");
  return star < 0 ? [pattern, pattern] : [pattern.slice(0, star), pattern.slice(star + 1)];
}

export function fits(pattern: string, value: string): boolean {
  if (!pattern.includes("*")) return pattern === value;
  const [prefix, suffix] = ends(pattern);
  return value.length >= prefix.length + suffix.length && value.startsWith(prefix) && value.endsWith(suffix);
}

/** Whatever fits `narrow` also fits `wide`. */
export function covers(wide: string, narrow: string): boolean {
  if (!wide.includes("*") || !narrow.includes("*")) return fits(wide, narrow);
  const [[widePrefix, wideSuffix], [prefix, suffix]] = [ends(wide), ends(narrow)];
  return prefix.startsWith(widePrefix) && suffix.endsWith(wideSuffix);
}

/** Patterns that between them take exactly what fits both. */
export function intersect(a: string, b: string): string[] {
  if (covers(a, b)) return [b];
  if (covers(b, a)) return [a];
  if (!a.includes("*") || !b.includes("*")) return [];
  const [[aPrefix, aSuffix], [bPrefix, bSuffix]] = [ends(a), ends(b)];
  const prefix = aPrefix.length > bPrefix.length ? aPrefix : bPrefix;
  const suffix = aSuffix.length > bSuffix.length ? aSuffix : bSuffix;
  // The two ends can share characters: app.* and *.com both take app.com, which app.*.com does not.
  const short = [...suffix]
    .map((_, shared) => prefix + suffix.slice(shared + 1))
    .filter((text) => text.endsWith(suffix));
  return [`${prefix}*${suffix}`, ...short].filter((pattern) => covers(a, pattern) && covers(b, pattern));
}

/** Something fits both. */
export const overlap = (a: string, b: string): boolean => intersect(a, b).length > 0;
