import { existsSync, readdirSync } from "node:fs";
import { parseArgs } from "node:util";
import { suggest } from "../../infra/support/suggest.ts";
import { quote } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { refuseSwallowedFlags } from "../support/npm-flags.ts";

const STORE = ["endpoint", "region", "profile"];
const CHANGE = [...STORE, "dry-run", "yes", "force"];
const REQUEST = ["file", "origin", "method", "header", "expose", "credentials"];
const SWITCHES = ["merge", "dry-run", "yes", "force", "json", "credentials", "fix", "list"];

const FLAGS = {
  set: [...CHANGE, "file", "origin", "method", "header", "expose", "max-age", "preset", "merge", "remove-origin"],
  get: [...STORE, "format"],
  delete: CHANGE,
  undo: [...CHANGE, "list", "to"],
  lint: [...STORE, "file"],
  convert: ["file", "format"],
  test: [...STORE, ...REQUEST],
  why: [...STORE, ...REQUEST, "fix", "bucket", "dry-run", "yes"],
};

export type Command = keyof typeof FLAGS;

export const COMMANDS: string[] = Object.keys(FLAGS);

export const isCommand = (word: string | undefined): word is Command => COMMANDS.includes(word ?? "");

export function usageError(message: string): Failure {
  return new Failure(`${message} See set-cors --help.`, 2);
}

export class Arguments {
  command: Command = "set";
  readonly operands: string[] = [];
  readonly #flags = new Map<string, string[]>();

  constructor(args: string[]) {
    const known = [...new Set([...Object.values(FLAGS).flat(), "json"])];
    const options = Object.fromEntries(
      known.map(
        (name) =>
          [
            name,
            { type: SWITCHES.includes(name) ? "boolean" : "string", ...(name === "yes" && { short: "y" }) },
          ] as const,
      ),
    );
    refuseSwallowedFlags("set-cors", known);
    refuseExpandedStar(args);
    let openList: string[] | undefined;
    let sawWord = false;
    for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
      if (token.kind === "option-terminator") openList = undefined;
      else if (token.kind === "option") openList = this.#addFlag(token, known);
      else if (openList && (this.command !== "why" || isHeaderLike(token.value))) openList.push(token.value);
      else {
        if (!sawWord && isCommand(token.value)) this.command = token.value;
        else this.operands.push(token.value);
        sawWord = true;
      }
    }
    const misplaced = [...this.#flags.keys()].find((name) => name !== "json" && !FLAGS[this.command].includes(name));
    if (misplaced)
      throw usageError(`--${misplaced} does not apply to ${this.command === "set" ? "setting rules" : this.command}.`);
  }

  /** Gives the flag's list if the words that follow belong to it. */
  #addFlag(
    { name, rawName, value }: { name: string; rawName: string; value?: string },
    known: string[],
  ): string[] | undefined {
    if (!known.includes(name)) {
      if (this.operands[0] === "curl")
        throw usageError("Give the curl command on stdin or in a file: run set-cors why alone, then paste it.");
      const meant = suggest(name.replace(/-url$/, ""), known);
      throw usageError(`${quote(rawName)} is not an option.${meant ? ` Did you mean --${meant}?` : ""}`);
    }
    const isSwitch = SWITCHES.includes(name);
    if (isSwitch && value !== undefined) throw usageError(`--${name} takes no value.`);
    if (!isSwitch && (value === undefined || value.startsWith("--"))) throw usageError(`--${name} needs a value.`);
    const values = [...(this.#flags.get(name) ?? []), value ?? ""];
    this.#flags.set(name, values);
    const isOneRequest = this.command === "test" || this.command === "why";
    const lists = ["header", "expose", ...(isOneRequest ? [] : ["origin", "method", "remove-origin"])];
    return lists.includes(name) ? values : undefined;
  }

  has(flag: string): boolean {
    return this.#flags.has(flag);
  }

  value(flag: string): string | undefined {
    const [first, second] = this.#flags.get(flag) ?? [];
    if (second !== undefined)
      throw usageError(`--${flag} takes one value here, and got ${quote(first)} and ${quote(second)}.`);
    return first;
  }

  words(flag: string): string[] {
    return this.#flags.get(flag) ?? [];
  }

  /** From repeated flags, several words, or commas. */
  list(flag: string): string[] | undefined {
    return this.#flags.get(flag)?.flatMap((value) =>
      value
        .split(",")
        .map((item) => item.trim())
        .filter(Boolean),
    );
  }

  choice<Word extends string>(flag: string, words: readonly Word[]): Word | undefined {
    const typed = this.value(flag);
    const word = words.find((candidate) => candidate === typed?.toLowerCase());
    if (typed !== undefined && !word) throw usageError(`--${flag} ${quote(typed)} is not one of ${words.join(", ")}.`);
    return word;
  }

  buckets(): string[] {
    if (this.operands.length === 0) throw usageError("Name a bucket, before --origin and the other lists.");
    return [...new Set(this.operands.map(bucketName))];
  }

  bucket(): string {
    const [bucket = "", second] = this.buckets();
    if (second) throw usageError(`${this.command} takes one bucket, and got ${quote(bucket)} and ${quote(second)}.`);
    return bucket;
  }

  file(): string {
    const [file, second] = [this.value("file") ?? [], this.operands].flat();
    if (file === undefined || second !== undefined) throw usageError(`${this.command} takes one file, or - for stdin.`);
    return file;
  }
}

/** Names, or a name and its value. Anything else ends a list of headers, and is the input of `why`. */
const isHeaderLike = (word: string): boolean =>
  word !== "-" && !word.includes("://") && /^[\w*-]+(, ?[\w*-]*)*(:|$)/.test(word);

/** The shell turns a bare * into the names of all files here, which must not become rules. */
function refuseExpandedStar(args: string[]): void {
  for (const [index, flag] of args.entries()) {
    if (!/^--(origin|method|header|expose|remove-origin)$/.test(flag)) continue;
    const following = args.slice(index + 1);
    const end = following.findIndex((word) => word.startsWith("--"));
    const words = end < 0 ? following : following.slice(0, end);
    if (!words.some((word) => !word.includes("/") && existsSync(word))) continue;
    const files = readdirSync(".").filter((name) => !name.startsWith("."));
    if (files.length > 0 && files.every((name) => words.includes(name))) {
      throw usageError(
        `${flag} got the names of the files in this folder, such as ${quote(files[0])}, because the shell expands *. Write it in quotes: ${flag} '*'.`,
      );
    }
  }
}

export function bucketName(typed: string): string {
  const name = typed
    .trim()
    .replace(/^(s3:\/\/|arn:aws[a-z-]*:s3:::)/i, "")
    .replace(/\/+$/, "");
  // Wider than AWS's rule for new buckets: old ones have capitals and underscores, and Ceph's a tenant and a colon.
  if (/^\w[\w.:-]{0,254}$/.test(name)) return name;
  const advice = /^https?:/i.test(name)
    ? "Give the name alone, and the server as --endpoint."
    : "Rules belong to a whole bucket: give its name alone.";
  throw usageError(`${quote(typed)} is not a bucket's name. ${advice}`);
}
