import { FORMATS, render } from "../../infra/cors/dialects/render.ts";
import { lint } from "../../infra/cors/lint.ts";
import { plural } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { Arguments, type Command, isCommand } from "./arguments.ts";
import { originsToRemove, requireStorable, rulesFromFile, rulesToLint, rulesToSet } from "./input.ts";
import { online } from "./lazy.ts";
import { storeOptions } from "./store-options.ts";
import { findingLine, print, printJson, talk } from "./terminal.ts";
import { testCommand } from "./test.ts";
import { HELP, USAGE } from "./usage.ts";

declare const PACKAGE_VERSION: string;

const COMMANDS: Record<Command, (args: Arguments) => Promise<number>> = {
  async set(args) {
    if (args.has("remove-origin")) return online().loadChanges().removeOrigins(args, originsToRemove(args));
    const found = await rulesToSet(args);
    const buckets = args.buckets();
    const findings = requireStorable(found);
    return online().loadChanges().setRules(args, buckets, found.rules, findings);
  },
  delete: (args) => online().loadChanges().setRules(args, args.buckets(), [], []),
  undo: (args) => online().loadUndo().undo(args, args.bucket()),
  async get(args) {
    const [bucket, format = "json"] = [args.bucket(), args.choice("format", FORMATS)];
    const store = await online().loadStore().Store.open(storeOptions(args));
    print(render(await store.read(bucket), format));
    return 0;
  },
  async lint(args) {
    const { rules, notes, isLive } = await rulesToLint(args);
    // A bucket may have no rules, but a file without any cannot be stored.
    const findings = [...notes, ...(isLive && rules.length === 0 ? [] : lint(rules))];
    const errors = findings.filter(({ level }) => level === "error").length;
    if (args.has("json")) printJson({ ok: errors === 0, findings });
    else for (const finding of findings) print(findingLine(finding, "stdout"));
    talk(
      `${plural(rules.length, "rule")}: ${plural(errors, "error")}, ${plural(findings.length - errors, "warning")}.`,
    );
    return errors === 0 ? 0 : 2;
  },
  async convert(args) {
    const format = args.choice("format", FORMATS) ?? "json";
    const found = await rulesFromFile(args.file());
    if (found.rules.length > 0) requireStorable(found);
    print(render(found.rules, format));
    return 0;
  },
  test: testCommand,
  why: (args) => online().loadWhy().why(args),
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
    return COMMANDS[args.command](args);
  }
  return 0;
}

main(process.argv.slice(2)).then(
  (code) => {
    process.exitCode = code;
  },
  (error: unknown) => {
    if (!(error instanceof Failure)) throw error;
    talk(error.message);
    if (process.argv.includes("--json")) printJson({ ok: false, error: error.message });
    process.exitCode = error.exitCode;
  },
);
