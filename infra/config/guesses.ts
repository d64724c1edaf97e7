// Which setting an unknown key may have been meant as.
import { distance } from "fastest-levenshtein";
import { TEMPLATE_NAME } from "../support/project.ts";
import { addsWords, fold, suggest, wordsOf } from "../support/suggest.ts";
import { PROVIDER_SETTINGS } from "./provider-config.ts";
import { type Entries, type Entry, PROVIDER_NAMESPACES, splitKey, splitNamespace, UNUSED } from "./raw.ts";
import type { Settings } from "./settings.ts";
import { infoOf, isSetting, problemsWith } from "./stack-config.ts";
import { listItems } from "./values.ts";

export function guessesForOwn(key: string, settings: Settings<unknown>): string[] {
  const [group, name] = splitKey(key);
  const keys = [...settings.keys.keys()];
  const maps = keys.filter((known) => settings.keys.get(known)?.secret === "each");
  const map = name === undefined ? (/^[A-Z][A-Z0-9_]+$/.test(group) ? maps[0] : undefined) : suggest(group, maps);
  const single = keys.filter((known) => !maps.includes(known));
  const longer = single.filter((known) => addsWords(known, key));
  return [
    // People forget the provider, or its colon.
    [...PROVIDER_SETTINGS.keys()].find((known) => splitNamespace(known)[1] === key || fold(known) === fold(key)),
    // A word more is no slip: noPurge and wireguardIpv6 mean something else.
    suggest(
      key,
      single.filter((known) => !addsWords(key, known)),
    ),
    // As timeout is for timeoutSeconds.
    longer.length === 1 ? longer[0] : undefined,
    map && `${map}.${name ?? group}`,
  ].filter((guess) => guess !== undefined);
}

/** Unset keys that share a word with `key` and take its value, as allowedRanges does for allowedIps. */
export function relatedKeys(key: string, entry: Entry, settings: Settings<unknown>, entries: Entries): string[] {
  const words = wordsOf(key);
  return [...settings.keys]
    .filter(
      ([known, { secret }]) => !secret && !entries.has(known) && wordsOf(known).some((word) => words.includes(word)),
    )
    .flatMap(([known]) => (fits(entry, known, settings, entries) ? [known] : []));
}

/** None for most keys, which are another provider's, or read by the user's own code. */
export function guessesForForeign(
  key: string,
  settings: Settings<unknown>,
  entries: Entries,
  kinds: string[],
): string[] {
  const [namespace, name] = splitNamespace(key);
  const isKnownProvider = PROVIDER_NAMESPACES.includes(namespace);
  // Pulumi takes any key, so a misspelt credential would sit in the file in plain text.
  const near = [...PROVIDER_SETTINGS].find(
    ([known, { secret }]) =>
      distance(known.toLowerCase(), key.toLowerCase()) <= 2 && (secret || isKnownProvider || !entries.has(known)),
  );
  if (near) return [near[0]];
  if (isKnownProvider || namespace === UNUSED || namespace === TEMPLATE_NAME || !isSetting(settings, name)) return [];
  const isSlip = kinds.includes(namespace) || distance(namespace, TEMPLATE_NAME) <= 2;
  return isSlip || isFormerName(namespace, settings, entries) ? [name] : [];
}

/** After `name:` is edited, even the settings that the stack cannot do without are under the old name. */
function isFormerName(namespace: string, settings: Settings<unknown>, entries: Entries): boolean {
  const held = [...entries.keys()].map(splitNamespace).flatMap(([other, name]) => (other === namespace ? [name] : []));
  const required = settings.parse({}).problems?.map(({ key }) => key) ?? [];
  const isMissing = (name: string): boolean => required.includes(splitKey(name)[0]) && !entries.has(name);
  return held.some(isMissing);
}

/** A list fits if one of its items does: the others are then a problem of their own. */
export function fits({ value, encrypted }: Entry, key: string, settings: Settings<unknown>, entries: Entries): boolean {
  const { secret, isList } = infoOf(key, settings) ?? {};
  // A guess is no reason to decrypt something.
  if (encrypted && !secret) return false;
  const tried = isList ? [value, ...listItems(value).map((item) => JSON.stringify([item]))] : [value];
  return tried.some((text) => problemsWith(settings, entries, key, text).length === 0);
}
