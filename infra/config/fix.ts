// Gives each fault the command that fixes it. No command loses a valid value or a secret.
import { plural, printable, quote } from "../support/text.ts";
import type { ConfigCommands } from "./commands.ts";
import { listText, mendItems, mendValue, type Trial } from "./mend.ts";
import { isCredentialName } from "./provider-config.ts";
import { type Entries, type Entry, UNUSED } from "./raw.ts";
import type { KeyInfo, SettingFault, Settings } from "./settings.ts";
import { infoOf, problemsWith } from "./stack-config.ts";
import { commaItems, listItems } from "./values.ts";

/** A fault as `check` and `pulumi up` report it, with its commands written out for one stack. */
export interface ConfigFinding {
  code: string;
  key: string;
  message: string;
  /** A shell command, or empty where only the user can decide. */
  fix: string;
  /** The command sets a made-up value, for the user to replace. */
  isExample?: true;
}

interface Remedy extends Pick<ConfigFinding, "fix" | "isExample"> {
  /** Goes after the fault's message. */
  more?: string;
}

/** The value goes through a pipe, so Pulumi cannot ask. */
const NEEDS_PASSPHRASE = "If the stack has a passphrase, export PULUMI_CONFIG_PASSPHRASE first.";

export function withFix(
  fault: SettingFault,
  settings: Settings<unknown>,
  entries: Entries,
  config: ConfigCommands,
): ConfigFinding {
  const { more, fix, isExample } = remedyFor(fault, settings, entries, config);
  const message = [fault.message, more].filter(Boolean).join(" ");
  return {
    code: "invalid-config",
    key: printable(fault.key),
    message,
    fix: printable(fix),
    ...(isExample && { isExample }),
  };
}

function remedyFor(fault: SettingFault, settings: Settings<unknown>, entries: Entries, config: ConfigCommands): Remedy {
  const { key, meant, value } = fault;
  const entry = entries.get(key);
  const stored = entry?.stored ?? key;
  const info = infoOf(key, settings) ?? { example: "" };
  if (entry && meant) {
    const asSecret = Boolean(infoOf(meant, settings)?.secret);
    const more = asSecret || entry.encrypted ? NEEDS_PASSPHRASE : undefined;
    return { fix: config.move(entry, meant === key ? stored : meant, asSecret), more };
  }
  if (entry && fault.remove) {
    const isSecret = entry.encrypted || info.secret || isCredentialName(key);
    return isSecret ? putAside(key, entry, entries, config) : discard(entry, fault.maybe ?? [], config);
  }
  if (info.secret) {
    const isMap = info.secret === "each" && settings.keys.has(key);
    return isMap
      ? { fix: config.askSecret(`${key}.${info.example}`), isExample: true }
      : { fix: config.askSecret(stored) };
  }
  if (value !== undefined) return { fix: config.set(stored, value), ...(fault.isExample && { isExample: true }) };
  if (info.example.startsWith("< ")) {
    const fix = config.setFromFile(stored, info.example);
    // That file may be missing, or another one.
    return entry ? { fix: "", more: `Set it from a valid file, as in: ${fix}` } : { fix, isExample: true };
  }
  if (fault.byHand) return { fix: "" };

  const trial: Trial = (text) => problemsWith(settings, entries, key, text);
  const mended = entry && (info.isList ? mendedList : mendedValue)(entry, info, trial, config);
  if (mended) return mended;
  if (entry && trial(info.example).length > 0) return { fix: "" };
  const fix = config.set(stored, info.example);
  return info.isExampleDefault ? { fix, more: "The command sets the default." } : { fix, isExample: true };
}

function discard(entry: Entry, maybe: string[], config: ConfigCommands): Remedy {
  const moves = maybe.map(
    (key) => `If you meant ${key}, run:\n      ${printable(config.move(entry, key, false))}\n    `,
  );
  const more = moves.length > 0 ? `${moves.join("")}If not, discard the value:` : "The command discards its value.";
  return { fix: config.remove(entry.stored), more };
}

function putAside(key: string, entry: Entry, entries: Entries, config: ConfigCommands): Remedy {
  let aside = `${UNUSED}:${key.replace(":", ".")}`;
  while (entries.has(aside)) aside += "_";
  const exposed = entry.encrypted ? "" : " It was in plain text, so use a new value if the file was shared.";
  return {
    fix: config.move(entry, aside, true),
    more: `The command keeps the secret as ${printable(aside)}.${exposed} ${NEEDS_PASSPHRASE}`,
  };
}

function mendedValue(
  { stored, value }: Entry,
  info: KeyInfo,
  trial: Trial,
  config: ConfigCommands,
): Remedy | undefined {
  const mended = mendValue(value, info, trial);
  return mended === undefined ? undefined : { fix: config.set(stored, mended) };
}

function mendedList({ stored, value }: Entry, info: KeyInfo, trial: Trial, config: ConfigCommands): Remedy | undefined {
  const items = listItems(value);
  const mended = mendItems(items, info, trial);
  const apart = listText(mended);
  if (apart === "") return trial("[]").length === 0 ? { fix: config.remove(stored) } : undefined;
  const leftOut = items.filter((_, index) => mended[index] === undefined);
  const notes = leftOut.length > 0 ? [`The command leaves out ${leftOut.map(quote).join(", ")}.`] : [];
  const phrases = commaItems(value) ?? [];
  const together = mendItems(phrases, info, trial);
  const spaced = together.filter((_, index) => /\s/.test(phrases[index] ?? ""));
  if (spaced.length > 0 && !spaced.includes(undefined)) {
    const other = printable(config.set(stored, listText(together)));
    notes.push(`If the words belong together, run:\n      ${other}\n    If they are separate, run:`);
  }
  return { fix: config.set(stored, apart), more: notes.join(" ") };
}

export function formatFindings(name: string, findings: ConfigFinding[]): string {
  const lines = findings.map(({ key, message, fix, isExample }) =>
    [`  ${key}: ${message}${isExample ? " Replace the example with your own:" : ""}`, fix]
      .filter(Boolean)
      .join("\n      "),
  );
  return `Stack ${name} has ${plural(findings.length, "problem")}:\n${lines.join("\n")}`;
}
