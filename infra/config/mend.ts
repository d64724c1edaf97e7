// The value that a fix sets: as much of the user's own as is valid.
import type { KeyInfo, SettingFault } from "./settings.ts";

/** The problems that the key would have with this value. */
export type Trial = (value: string) => SettingFault[];

/** Quotes and brackets are what is left of a list that is almost JSON. */
const unwrapped = (typed: string): string => typed.replace(/^[\s[("'“‘]+|[\s\])"'”’;]+$/g, "");

function repairsOf(typed: string, faults: SettingFault[], { repairs }: KeyInfo): string[] {
  const bare = unwrapped(typed);
  return [bare, ...faults.flatMap(({ guess }) => guess ?? []), ...(repairs?.(bare) ?? [])].filter(
    (repair) => repair !== typed && repair !== "",
  );
}

export function mendValue(typed: string, info: KeyInfo, trial: Trial): string | undefined {
  return repairsOf(typed, trial(typed), info).find((repair) => trial(repair).length === 0);
}

/** For each item: itself if it is valid, else a repair of it, else undefined. */
export function mendItems(items: string[], info: KeyInfo, trial: Trial): (string | undefined)[] {
  const mended: (string | undefined)[] = items.map(() => undefined);
  const faultsBeside = (item: string): SettingFault[] =>
    trial(JSON.stringify([...mended.filter((kept) => kept !== undefined), item])).filter(({ byHand }) => !byHand);
  // The valid ones go first, so that no repair takes the place of one.
  for (const [index, item] of items.entries()) if (faultsBeside(item).length === 0) mended[index] = item;
  for (const [index, item] of items.entries()) {
    mended[index] ??= repairsOf(item, faultsBeside(item), info).find((repair) => faultsBeside(repair).length === 0);
  }
  return mended;
}

export function listText(items: (string | undefined)[]): string {
  const kept = [...new Set(items)].filter((item) => item !== undefined);
  return kept.some((item) => /[\s,]|^[[{]/.test(item)) ? JSON.stringify(kept) : kept.join(",");
}
