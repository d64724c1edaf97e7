// Works out from a build step's text which programs it runs, and which variables its shell reads.
import type { Build, BuildStep } from "./file/schema.ts";
import { envOf, withDefaults } from "./substitutions.ts";

export interface Run {
  /** The text that the step's shell reads. In an argument, Cloud Build has turned each `$$` into `$` by then. */
  shellText: string;
  /** The step's arguments that no shell reads, so that a `$NAME` in them is never expanded. */
  literalArgs: string[];
  /** The commands that the step runs, each as a program's name and its arguments, with substitutions put in. */
  commands: string[][];
}

const SHELL = /^(ba|da|a|z|k)?sh$/;

/** The program's name in an image or a path: "docker" for gcr.io/cloud-builders/docker:24, and for /usr/bin/docker. */
const baseName = (path: string): string => path.replace(/@.*/s, "").replace(/.*\//s, "").replace(/:.*/s, "");

export function runOf(step: BuildStep, build: Build): Run {
  const { name, entrypoint, args = [], script } = step;
  const filled = (text: string): string => withDefaults(text, build.substitutions);
  const pairs = envOf(step, build).map((pair) => filled(pair).split(/=(.*)/s));
  const commands = (text: string): string[][] =>
    commandsIn(withDefaults(filled(text).replaceAll("$$", "$"), Object.fromEntries(pairs)));
  if (script !== undefined) {
    const interpreter = /^#!.*/.exec(script)?.[0].split(/[\s/]/) ?? ["sh"];
    const shellText = interpreter.some((word) => SHELL.test(word)) ? withoutComments(script) : "";
    return { shellText, literalArgs: [], commands: commands(shellText) };
  }
  const words = [entrypoint || name, ...args].map(filled);
  // A step whose only arguments are -c and a command is taken to use an image whose entrypoint is a shell.
  const isShellImage = !entrypoint && args.length === 2 && /^-[euxl]*c[eux]*$/.test(args[0] ?? "");
  const at = isShellImage && !/python|cloud-builders/.test(words[0] ?? "") ? 1 : shellCommandAt(words) - 1;
  const command = args[at];
  if (command === undefined) {
    const [program = "", ...rest] = words;
    return { shellText: "", literalArgs: rest, commands: [[baseName(program), ...rest]] };
  }
  // A command with `eval` or `sh -c` can hand the step's later arguments to a shell, so those count as shell text too.
  const read = /\beval\b|sh -c /.test(command) ? args.slice(at) : [command];
  const text = withoutComments(read.join("\n"));
  return {
    shellText: text.replace(/\$\$|\$(?=[A-Z_]|\{[A-Z_][A-Z0-9_]*\})/g, (dollar) => (dollar === "$$" ? "$" : "")),
    literalArgs: words.slice(1).toSpliced(at, read.length),
    commands: commands(text),
  };
}

/** The index of the word that a shell runs as its command: the first after options that include -c. Otherwise -1. */
function shellCommandAt(words: string[]): number {
  const isCommandFlag = (word = ""): boolean => /^-[A-Za-z]*c[A-Za-z]*$/.test(word);
  const from = words.findIndex((word) => SHELL.test(baseName(word)));
  const at = words.findIndex(
    (word, index) => index > from && !/^[-+]\S*$/.test(word) && !/^[-+][A-Za-z]*[oO]$/.test(words[index - 1] ?? ""),
  );
  return from >= 0 && at > 0 && words.slice(from, at).some(isCommandFlag) ? at : -1;
}

const withoutComments = (text: string): string => text.replace(/^[ \t]*#.*/gm, "");

function commandsIn(shellText: string): string[][] {
  return shellText
    .replace(/\\\n/g, " ")
    .split(/[\n;|&]+/)
    .map((line) => line.replace(/["']/g, "").split(/\s+/).filter(Boolean));
}

/** The arguments after `program`, for each command that runs it. */
export const callsOf = (program: string, { commands }: Run): string[][] =>
  commands.flatMap((words) => {
    const at = words.findIndex((word) => word === program || word.endsWith(`/${program}`));
    return at < 0 ? [] : [words.slice(at + 1)];
  });

/** The values of an option that is written `--name value` or `--name=value`. */
export const optionValues = (args: string[], ...names: string[]): string[] =>
  args.flatMap((arg, index) => {
    if (names.includes(arg)) return args[index + 1] ?? [];
    return names.some((name) => arg.startsWith(`${name}=`)) ? arg.replace(/^[^=]*=/, "") : [];
  });

/** The names in `$NAME` and `${NAME}`, and also in `${NAME:-default}` unless `onlyRequired`. */
export function dollarNames(text: string, { onlyRequired = false } = {}): string[] {
  const reads = [...text.matchAll(/\\\$|\$\$|\$([A-Za-z_]\w*)|\$\{([A-Za-z_]\w*)(:?[-+=])?/g)];
  return [
    ...new Set(reads.flatMap(([, bare, braced, fallback]) => (onlyRequired && fallback ? [] : (bare ?? braced ?? [])))),
  ];
}

/** The part of `shellText` where variables are expanded: all but single quotes and quoted here-documents. */
export const expandedIn = (shellText: string): string =>
  shellText
    .replace(/<<-?[ \t]*(?:(['"])(\w+)\1|\\(\w+))(.*)\n[\s\S]*?^[ \t]*\2\3$/gm, "$4")
    .replace(/\\.|"(?:\\.|[^"\\])*"|'[^']*'/gs, (part) => (part.startsWith("'") ? "''" : part));

/** The variables that a step's shell text reads with no default, and does not assign itself. */
export function requiredBy({ shellText }: Run): string[] {
  const text = expandedIn(shellText);
  const assignments = text.matchAll(/(?<![\w$/.-])(\w+)=(?!"?\$\{?\1\b)|\b(?:for|read(?: -\w+)*) (\w+)/g);
  const assigned = new Set([...assignments].map(([, set, read]) => set ?? read));
  return dollarNames(text, { onlyRequired: true }).filter((name) => !assigned.has(name));
}
