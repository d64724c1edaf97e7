// The commands that start from rules in a file or in flags.
import { FORMATS, render } from "../../infra/cors/dialects/render.ts";
import { lint } from "../../infra/cors/lint.ts";
import { plural } from "../../infra/support/text.ts";
import type { Arguments } from "./arguments.ts";
import { findingLine } from "./finding-line.ts";
import { originsToRemove, requireStorable, rulesFromFile, rulesToLint, rulesToSet } from "./input.ts";
import { loadSigned } from "./lazy.ts";
import { print, printJson, talk } from "./terminal.ts";

export { testCommand } from "./test.ts";

export async function setCommand(args: Arguments): Promise<number> {
  if (args.has("remove-origin")) return loadSigned().removeOrigins(args, originsToRemove(args));
  const found = await rulesToSet(args);
  const buckets = args.buckets();
  const findings = requireStorable(found);
  return loadSigned().setRules(args, buckets, found.rules, findings);
}

export async function lintCommand(args: Arguments): Promise<number> {
  const { rules, notes, isLive } = await rulesToLint(args);
  // A bucket may have no rules, but a file without any cannot be stored.
  const findings = [...notes, ...(isLive && rules.length === 0 ? [] : lint(rules))];
  const errors = findings.filter(({ level }) => level === "error").length;
  if (args.has("json")) printJson({ ok: errors === 0, findings });
  else for (const finding of findings) print(findingLine(finding, "stdout"));
  talk(`${plural(rules.length, "rule")}: ${plural(errors, "error")}, ${plural(findings.length - errors, "warning")}.`);
  return errors === 0 ? 0 : 2;
}

export async function convertCommand(args: Arguments): Promise<number> {
  const format = args.choice("format", FORMATS) ?? "json";
  const found = await rulesFromFile(args.file());
  if (found.rules.length > 0) requireStorable(found);
  print(render(found.rules, format));
  return 0;
}
