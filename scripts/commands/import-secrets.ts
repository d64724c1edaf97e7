import { existsSync, readFileSync, statSync } from "node:fs";
import { type Entries, entriesOf, ownNamespace } from "../../infra/config/raw.ts";
import { sizeFault, sizeOf } from "../../infra/config/size.ts";
import { command } from "../../infra/problems/commands.ts";
import { render } from "../../infra/problems/render.ts";
import { stackTarget } from "../../infra/problems/target.ts";
import { kindOf } from "../../infra/stacks.ts";
import { projectPath } from "../../infra/support/project.ts";
import { decodeText, fileErrorOf, messageOf, plural, quote } from "../../infra/support/text.ts";
import { pulumiOn } from "../engine/logged-in.ts";
import { type EnvFile, parseEnvFile } from "../stacks/build-secrets/dotenv.ts";
import { importNotes } from "../stacks/build-secrets/import-notes.ts";
import { Failure } from "../support/command.ts";
import { projectName, typedPath } from "../support/project-file.ts";
import { readStackFile, unqualified } from "../support/stack-file.ts";

const MAX_BYTES = 8 * 1024 * 1024;
const MAX_FAULTS = 10;

function readEnvFile(path: string): EnvFile {
  const refusal = (...causes: string[]): Failure =>
    new Failure([`Nothing was changed, because of ${quote(path)}:`, ...causes].join("\n  "));
  const file = typedPath(path);
  let text: string | undefined;
  try {
    text = statSync(file).size > MAX_BYTES ? undefined : decodeText(readFileSync(file));
  } catch (error) {
    throw refusal(`It cannot be read: ${fileErrorOf(error)}.`);
  }
  if (text === undefined) throw refusal("It is not UTF-8 or UTF-16 text of under 8 MB. Save the entries as UTF-8.");
  const read = parseEnvFile(text);
  const { faults } = read;
  const more = faults.length > MAX_FAULTS ? [`And ${faults.length - MAX_FAULTS} more.`] : [];
  if (faults.length > 0) throw refusal(...faults.slice(0, MAX_FAULTS), ...more);
  if (read.values.size === 0) throw refusal("It has no line such as NAME=value.");
  return read;
}

function configOf(stack: string): { entries: Entries; sizes: Record<string, number> } {
  const path = projectPath(`Pulumi.${stack}.yaml`);
  try {
    if (!existsSync(path)) return { entries: new Map(), sizes: {} };
    const config = readStackFile(path);
    return { entries: entriesOf(config), sizes: config.sizes };
  } catch (error) {
    throw new Failure(`Nothing was changed, because ${path} ${messageOf(error)}`);
  }
}

export async function run([path = ""]: string[], flags: { stack: string; dryRun?: boolean }): Promise<number> {
  // Without the two dashes, npm takes the flag for its own.
  const isDry = flags.dryRun || process.env.npm_config_dry_run === "true";
  const stack = unqualified(flags.stack);
  if (kindOf(stack) !== "build-secrets")
    throw new Failure(`${quote(flags.stack)} is not a build-secrets stack, such as build-secrets.prod.`, 2);

  const { values, notes } = readEnvFile(path);
  const [{ entries, sizes }, namespace] = [configOf(stack), ownNamespace(projectName())];
  const fullKey = (name: string): string => {
    const stored = entries.get(`secrets.${name}`)?.stored ?? `secrets.${name}`;
    return stored.includes(":") ? stored : `${namespace}:${stored}`;
  };
  const added = [...values].map(([name, value]) => [fullKey(name), sizeOf(value)]);
  const size = sizeFault({ ...sizes, ...Object.fromEntries(added) });
  if (size?.isOver) throw new Failure(`Nothing was changed, because of the size of ${quote(path)}. ${size.message}`);
  for (const note of [...notes, ...importNotes([...values.keys()], entries)]) console.log(`note: ${note}`);
  const pulumi = isDry ? undefined : pulumiOn(flags.stack);
  for (const [index, [name, value]] of [...values].entries()) {
    const key = `secrets.${name}`;
    // On standard input, because anyone on the machine can read a command line.
    const result = await pulumi?.(["config", "set", "--secret", "--raw", fullKey(name)], value);
    if (result && result.code !== 0) {
      const state = index === 0 ? "Nothing was changed" : "Those above are set, and it is safe to run this again";
      throw new Failure(`Pulumi could not set ${key}. ${state}.\n${result.output.trim()}`);
    }
    console.log(`${isDry ? "would " : ""}${entries.has(key) ? "replace" : "add"} ${key}`);
  }
  const count = plural(values.size, "secret");
  console.log(
    isDry ? `${count}. Nothing was changed.` : `Set ${count}. Next, run: ${render(command.check, stackTarget(stack))}`,
  );
  return 0;
}
