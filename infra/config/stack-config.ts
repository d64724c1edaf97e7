// Turns a stack's entries into the values that its schema parses, and finds what is wrong with them.
import { mapValues } from "../support/records.ts";
import { isGarbled } from "../support/text.ts";
import { PROVIDER_SETTINGS, plainSecret, providerProblems } from "./provider-config.ts";
import { type Entries, isOwn, splitKey } from "./raw.ts";
import type { KeyInfo, SettingFault, Settings } from "./settings.ts";

// What `pulumi config set KEY < file` makes of a file that was saved with a mark.
const BYTE_ORDER_MARK = /^\ufeff/;

/** The project's own values, with `KEY.NAME` secrets gathered into maps. */
export function ownValues(
  settings: Settings<unknown>,
  entries: Entries,
  wrapSecret: (value: string) => unknown = (value) => value,
): Record<string, unknown> {
  const own = new Map<string, unknown>();
  const maps = new Map<string, [string, unknown][]>();
  for (const [key, { value }] of entries) {
    if (!isOwn(key)) continue;
    const [group, name] = splitKey(key);
    const secret = settings.keys.get(group)?.secret;
    if (secret !== "each") own.set(key, secret ? wrapSecret(value) : value.replace(BYTE_ORDER_MARK, ""));
    else if (name !== undefined) maps.set(group, [...(maps.get(group) ?? []), [name, wrapSecret(value)]]);
  }
  return { ...Object.fromEntries(own), ...mapValues(Object.fromEntries(maps), (named) => Object.fromEntries(named)) };
}

/** Whether `key` is one of the stack's settings, or one secret of a map of them. */
export function isSetting(settings: Settings<unknown>, key: string): boolean {
  return isOwn(key) && (settings.keys.has(key) || settings.keys.get(splitKey(key)[0])?.secret === "each");
}

export function infoOf(key: string, settings: Settings<unknown>): KeyInfo | undefined {
  return settings.keys.get(splitKey(key)[0]) ?? PROVIDER_SETTINGS.get(key);
}

/** The problems that `key` would have, beside the other entries, if it held `value`. */
export function problemsWith(
  settings: Settings<unknown>,
  entries: Entries,
  key: string,
  value: string,
): SettingFault[] {
  // Stray keys change nothing here, and each would get a search for what it may have been meant as.
  const known = [...entries].filter(([other]) => isSetting(settings, other));
  const changed = new Map(known).set(key, { stored: key, value, encrypted: false });
  const problems = isOwn(key) ? settings.parse(ownValues(settings, changed)).problems : providerProblems(changed, []);
  return problems?.filter((problem) => problem.key === key && problem.meant !== key) ?? [];
}

/** Takes entries with no stray keys. `needed` are the provider keys, such as `aws:region`, that the stack must have. */
export function findProblems(settings: Settings<unknown>, entries: Entries, needed: string[]): SettingFault[] {
  const misfiled = storageProblems(settings, entries);
  const invalid = settings.parse(ownValues(settings, entries)).problems ?? [];
  return [
    ...misfiled,
    // An invalid value's message quotes it, so a key that is encrypted by mistake gets only the message above.
    ...invalid.filter(({ key }) => !misfiled.some((problem) => problem.key === key)),
    ...providerProblems(entries, needed),
  ];
}

function storageProblems(settings: Settings<unknown>, entries: Entries): SettingFault[] {
  return [...entries].flatMap(([key, { value, encrypted }]): SettingFault[] => {
    const [group, name] = splitKey(key);
    const info = settings.keys.get(group);
    if (!info) return [];
    if (info.secret === "each" && name === undefined) {
      const message = `must be one key for each secret, set without --path, because Pulumi does not tell a program which parts of a map are encrypted. Put it aside with the command below. Then set each secret with --secret, as ${key}.NAME.`;
      return [{ key, message, remove: true }];
    }
    if (info.secret) return encrypted ? [] : [plainSecret(key)];
    if (encrypted) {
      const message = "is encrypted, but its value would show in previews and state. Store it in plain text.";
      return [{ key, message, meant: key }];
    }
    const message = "came from a file that is not UTF-8. Save the file as UTF-8, and set it again.";
    return isGarbled(value) ? [{ key, message, byHand: true }] : [];
  });
}
