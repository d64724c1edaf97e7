import { formatTotal } from "../../infra/config/cost.ts";
import { plural } from "../../infra/support/text.ts";
import { loadOwnResources } from "../project/own-resources.ts";
import { installSdks } from "../project/sdks.ts";
import { checkStacks, formatReport, type Report } from "../rehearsal/check.ts";
import { askedStacks, type Outcome, type StackFlags, summarise } from "../support/each-stack.ts";
import { findStackFiles } from "../support/stack-file.ts";

function outcomeOf(report: Report): Outcome {
  const { stack, problems, resources, warnings } = report;
  if (problems.length > 0) return { stack, ok: false, result: plural(problems.length, "problem") };
  const warned = warnings.length > 0 ? [plural(warnings.length, "warning")] : [];
  return {
    stack,
    ok: true,
    result: [formatTotal([report]), plural(resources.length, "resource"), ...warned].join(", "),
  };
}

/** Stacks of one kind tend to get the same warning, so each is given once. */
function briefly(reports: Report[]): string[] {
  const warned = [...new Set(reports.flatMap(({ warnings }) => warnings))].map((warning) => {
    const stacks = reports.filter(({ warnings }) => warnings.includes(warning)).map(({ stack }) => stack);
    return `warning for ${stacks.join(", ")}: ${warning}`;
  });
  return [...reports.filter(({ problems }) => problems.length > 0).map(formatReport), ...warned];
}

export async function run(operands: string[], flags: StackFlags & { json?: boolean }): Promise<number> {
  const files = findStackFiles(askedStacks(operands, flags));
  await installSdks(files);
  const ownResources = await loadOwnResources();
  // The SDK records a stack trace for each property of each resource, which takes a fifth of a long run.
  Error.stackTraceLimit = 0;
  const reports = await checkStacks(files, ownResources);
  const valid = reports.filter(({ problems }) => problems.length === 0);
  const ok = valid.length === reports.length;
  if (flags.json) {
    console.log(JSON.stringify({ ok, stacks: reports }, null, 2));
    return ok ? 0 : 1;
  }
  const details = (flags.all ? briefly(reports) : reports.map(formatReport)).join("\n").trimEnd();
  if (details) console.log(details);
  const code = summarise(reports.map(outcomeOf));
  if (reports.length > 1) console.log(`Total: ${formatTotal(valid)}${ok ? "" : ", without the stacks that failed"}`);
  return code;
}
