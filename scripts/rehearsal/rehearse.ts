// One stack's rehearsal: preview, up, a second up and destroy.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { projectPath } from "../../infra/support/project.ts";
import { totalsIn } from "../engine/totals.ts";
import { writePrivateFile } from "../support/private-file.ts";
import { readStackFile, type StackFile } from "../support/stack-file.ts";
import type { RehearsalPart } from "./part.ts";
import { Sandbox } from "./sandbox.ts";

export interface Stage {
  engine: string;
  partOf(stack: string): Promise<RehearsalPart>;
}

export interface Audience {
  /** Gets a line for each step that is done. */
  progress(step: string, result: string): void;
  /** Gets all that Pulumi prints. */
  transcript(text: string): void;
  signal: AbortSignal;
}

export const rehearsalFolder = (stack: string): string => `out/rehearsal/${stack}`;

/** Gives the names of the files that it wrote. A Failure holds the output of the step that failed. */
export async function rehearse(
  { engine, partOf }: Stage,
  { stack, path }: StackFile,
  audience: Audience,
): Promise<string[]> {
  const part = await partOf(stack);
  const sandbox = new Sandbox(engine, async () => part.standIns);
  sandbox.hurry();
  const folder = projectPath(rehearsalFolder(stack));
  let log = "";
  const record = (text: string): void => {
    log += text;
    audience.transcript(text);
  };
  const step = async (name: string, ...args: string[]): Promise<void> => {
    audience.signal.throwIfAborted();
    record(`\n=== ${stack}, on stand-in providers: pulumi ${args.join(" ")}\n`);
    const { output } = await sandbox.pulumi([...args, "--suppress-progress", "--color=never"], { onOutput: record });
    audience.progress(name, totalsIn(output));
  };
  rmSync(folder, { recursive: true, force: true });
  try {
    await sandbox.addStack(stack, readStackFile(path));
    await step("preview", "preview");
    await step("up", "up", "--yes", "--skip-preview");
    const outputs = await sandbox.outputs();
    const { files, tried } = (await part.rehearse?.(outputs, sandbox)) ?? {};
    const listed = Object.entries(outputs).filter(([name]) => !part.unlistedOutputs?.includes(name));
    const written = { ...files, "outputs.json": `${JSON.stringify(Object.fromEntries(listed), null, 2)}\n` };
    for (const [name, content] of Object.entries(written)) writePrivateFile(join(folder, name), content);
    if (tried) {
      record(tried.details);
      audience.progress(tried.step, tried.result);
    }
    await step("up again", "up", "--yes", "--skip-preview", "--expect-no-changes");
    await step("destroy", "destroy", "--yes", "--skip-preview");
    return Object.keys(written);
  } finally {
    await sandbox.dispose();
    writePrivateFile(join(folder, "pulumi.log"), log);
  }
}
