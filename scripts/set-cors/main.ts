import { FORMATS, render } from "../../infra/cors/dialects/render.ts";
import { Failure } from "../support/command.ts";
import { Arguments, type Command, isCommand } from "./arguments.ts";
import { loadSigned } from "./lazy.ts";
import { storeOptions } from "./store-options.ts";
import { print, printJson, talk } from "./terminal.ts";
import { HELP, USAGE } from "./usage.ts";

// The other bundles take these from here. See SHARED in build.ts.
export * from "../support/command.ts";
export * from "./arguments.ts";
export * from "./lazy.ts";
export * from "./terminal.ts";

declare const PACKAGE_VERSION: string;

// Each of these bundles is read only by its own commands. The bundler keeps `require` lazy.
const loadRules = (): typeof import("./rules-commands.ts") => require("./rules-commands.ts");
const loadWhy = (): typeof import("./why/why.ts") => require("./why/why.ts");

const RUN: Record<Command, (args: Arguments) => Promise<number>> = {
  set: (args) => loadRules().setCommand(args),
  delete: (args) => loadSigned().setRules(args, args.buckets(), [], []),
  undo: (args) => loadSigned().undo(args, args.bucket()),
  async get(args) {
    const [bucket, format = "json"] = [args.bucket(), args.choice("format", FORMATS)];
    const store = await loadSigned().Store.open(storeOptions(args));
    print(render(await store.read(bucket), format));
    return 0;
  },
  lint: (args) => loadRules().lintCommand(args),
  convert: (args) => loadRules().convertCommand(args),
  test: (args) => loadRules().testCommand(args),
  why: (args) => loadWhy().why(args),
};

async function main(words: string[]): Promise<number> {
  if (words.length === 0) throw new Failure(USAGE, 2);
  const [first, second] = words;
  const topic = first === "help" ? second : first;
  const asksForHelp = first === "help" && (second === undefined || isCommand(second));
  if (asksForHelp || words.includes("--help") || words.includes("-h")) print(isCommand(topic) ? HELP[topic] : USAGE);
  else if (words.includes("--version")) print(PACKAGE_VERSION);
  else {
    const args = new Arguments(words);
    return RUN[args.command](args);
  }
  return 0;
}

/** An error can quote a misplaced argument, and a URL's query or password is a secret. */
const withoutSecrets = (message: string): string =>
  message.replace(/(:\/\/[^\s?]*\?)[^\s"]+/g, "$1...").replace(/:\/\/(?!USER:)[^\s/@"]+:[^\s/"]*@/g, "://...@");

main(process.argv.slice(2)).then(
  (code) => {
    process.exitCode = code;
  },
  (error: unknown) => {
    if (!(error instanceof Failure)) throw error;
    const message = withoutSecrets(error.message);
    talk(message);
    if (process.argv.includes("--json")) printJson({ ok: false, error: message });
    process.exitCode = error.exitCode;
  },
);
