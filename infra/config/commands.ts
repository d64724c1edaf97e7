// The `pulumi config` commands of fixes. Each can be pasted twice, and loses nothing if a part of it fails.

import { command } from "../problems/commands.ts";
import { render } from "../problems/render.ts";
import type { Target } from "../problems/target.ts";
import { shellWord } from "../support/text.ts";
import { type Entry, isOwn, ownNamespace } from "./raw.ts";

export class ConfigCommands {
  readonly #target: Target;
  readonly project: string;

  constructor(project: string, target: Target) {
    this.project = project;
    this.#target = target;
  }

  #config(verb: string[], key: string, ...value: string[]): string {
    const namespace = ownNamespace(this.project);
    const named = isOwn(key) && namespace !== this.project ? `${namespace}:${key}` : key;
    return render(command.pulumi("config", ...verb, named, ...value), this.#target);
  }

  set(key: string, value: string): string {
    // Pulumi takes an irregular value under a name such as bypassPaths for a secret, and refuses it.
    const flags = /pass|pwd|secret|token/i.test(key) ? ["--plaintext"] : [];
    return value.startsWith("-")
      ? `${this.#config(["set", ...flags], key)} -- ${shellWord(value)}`
      : this.#config(["set", ...flags], key, value);
  }

  /** `redirect` is "< FILE". */
  setFromFile(key: string, redirect: string): string {
    return `${this.#config(["set"], key)} ${redirect}`;
  }

  askSecret(key: string): string {
    return this.#config(["set", "--secret"], key);
  }

  remove(key: string): string {
    return this.#config(["rm"], key);
  }

  /** The value is never shown, since it may be a secret. With `to` as the entry's own key, it is stored anew. */
  move({ stored, value, encrypted }: Entry, to: string, asSecret: boolean): string {
    const get = this.#config(["get"], stored);
    // The shell drops newlines at the end of $(...), and a key file needs its last one.
    const [read, held] = asSecret && (encrypted || value.endsWith("\n")) ? [`${get} && echo .`, "{v%??}"] : [get, "v"];
    // Other users can read a program's arguments. printf is built into the shell, so no program gets the value as one.
    const set = `printf %s "$${held}" | ${this.#config(["set", asSecret ? "--secret" : "--plaintext", "--raw"], to)}`;
    return `(${[`v=$(${read})`, set, ...(to === stored ? [] : [this.remove(stored)])].join(" && ")})`;
  }
}
