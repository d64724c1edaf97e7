// Keys that the stack does not read, and where their values belong.
import { TEMPLATE_NAME } from "../support/project.ts";
import { printable } from "../support/text.ts";
import type { ConfigCommands } from "./commands.ts";
import { fits, guessesForForeign, guessesForOwn, relatedKeys } from "./guesses.ts";
import { isCredentialName, PROVIDER_SETTINGS } from "./provider-config.ts";
import { type Entries, type Entry, isOwn, PROVIDER_NAMESPACES, splitNamespace, UNUSED } from "./raw.ts";
import { type SettingFault, type Settings, unknownKey } from "./settings.ts";
import { infoOf, isSetting } from "./stack-config.ts";

export interface Strays {
  problems: SettingFault[];
  warnings: string[];
  /** The entries as they are once those problems are fixed. */
  placed: Entries;
}

export function findStrays(
  settings: Settings<unknown>,
  entries: Entries,
  kinds: string[],
  config: ConfigCommands,
): Strays {
  const strays: Strays = { problems: [], warnings: [], placed: new Map(entries) };
  for (const [key, entry] of entries) {
    if (isSetting(settings, key) || PROVIDER_SETTINGS.has(key)) continue;
    const [namespace, name] = splitNamespace(key);
    // Only in a project that is named after a provider: in any other, such a key is a setting.
    const isMisfiled = namespace === config.project && isSetting(settings, name);
    const guesses = isOwn(key) ? guessesForOwn(key, settings) : guessesForForeign(key, settings, entries, kinds);
    const meant = isMisfiled ? name : guesses.find((guess) => fits(entry, guess, settings, strays.placed));
    if (!isOwn(key) && !meant) {
      strays.warnings.push(...unreadWarning(key, entry, settings, entries, config));
      continue;
    }
    const problem = isMisfiled ? providersKey(key, namespace, name) : unknownKey(key, [...settings.keys.keys()], meant);
    strays.placed.delete(key);
    // A move must not overwrite a value that is there.
    if (meant && strays.placed.has(meant)) {
      const remedy = isMisfiled ? { byHand: true } : { remove: true };
      strays.problems.push({ key, message: `${problem.message} That is set already.`, guess: meant, ...remedy });
      continue;
    }
    strays.problems.push(meant ? problem : { ...problem, maybe: relatedKeys(key, entry, settings, strays.placed) });
    if (meant)
      strays.placed.set(meant, { ...entry, stored: meant, encrypted: Boolean(infoOf(meant, settings)?.secret) });
  }
  return strays;
}

function providersKey(key: string, project: string, meant: string): SettingFault {
  const message = `would go to the ${project} provider, since the project has its name. Use ${TEMPLATE_NAME}:${meant} instead.`;
  return { key, message, meant };
}

function unreadWarning(
  key: string,
  entry: Entry,
  settings: Settings<unknown>,
  entries: Entries,
  config: ConfigCommands,
): string[] {
  const [namespace, name] = splitNamespace(key);
  if (namespace === TEMPLATE_NAME) return [`${key} is ignored, because ${name} is set too.`];
  if (namespace === UNUSED || PROVIDER_NAMESPACES.includes(namespace)) return [];
  if (isSetting(settings, name) && !entries.has(name)) {
    const move = config.move(entry, name, entry.encrypted || Boolean(infoOf(name, settings)?.secret));
    return [printable(`${key} does not set this stack's ${name}. If it should, run: ${move}`)];
  }
  if (entry.encrypted || !isCredentialName(name)) return [];
  return [printable(`${key} looks like a secret in plain text. To encrypt it, run: ${config.move(entry, key, true)}`)];
}
