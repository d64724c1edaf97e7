import { findEngine } from "../engine/find.ts";
import { loadOwnResources } from "../project/own-resources.ts";
import { installSdks } from "../project/sdks.ts";
import { checkStacks, formatReport } from "../rehearsal/check.ts";
import { rehearseAll } from "../rehearsal/side-by-side.ts";
import { nextSteps, summaryOf } from "../rehearsal/summary.ts";
import { toolsOf } from "../stacks/index.ts";
import { Failure } from "../support/command.ts";
import { askedStacks, type StackFlags } from "../support/each-stack.ts";
import { findStackFiles, type StackFile } from "../support/stack-file.ts";

async function engineForRehearsal(): Promise<string> {
  if (process.platform === "win32") throw new Failure("The rehearsal needs a POSIX shell. On Windows, run it in WSL.");
  return findEngine();
}

export async function run(operands: string[], flags: StackFlags & { verbose?: boolean }): Promise<number> {
  const files = findStackFiles(askedStacks(operands, flags));
  await installSdks(files);
  const reports = await checkStacks(files, await loadOwnResources());
  const faulty = reports.filter(({ problems }) => problems.length > 0);
  for (const report of flags.verbose ? reports : faulty) console.log(formatReport(report));
  if (faulty.length > 0) return 1;

  const engine = await engineForRehearsal().catch((error: unknown) => {
    // The plans are all there is to show, then.
    if (!flags.verbose) console.log(reports.map(formatReport).join("\n"));
    throw error;
  });
  for (const { stack } of files) await (await toolsOf(stack)).beforeRehearsal?.();
  console.log(
    `Rehearsing ${files.map(({ stack }) => stack).join(", ")} on the Pulumi engine, with stand-in providers...`,
  );
  // The largest first, so that it does not end up running alone.
  const size = (file: StackFile): number => reports[files.indexOf(file)]?.resources.length ?? 0;
  const written = await rehearseAll(
    { engine, partOf: toolsOf },
    files.toSorted((a, b) => size(b) - size(a)),
    Boolean(flags.verbose),
  );
  console.log("\nThe rehearsal passed. No cloud was contacted.");
  console.log(reports.map((report) => summaryOf(report, written.get(report.stack) ?? [])).join("\n"));
  const [first, second] = files;
  if (first) console.log(`\n${nextSteps(first, (await toolsOf(first.stack)).credentials, second)}`);
  return 0;
}
