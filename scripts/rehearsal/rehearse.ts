// One stack's rehearsal: preview, up, a second up and destroy.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { projectPath } from "../../infra/support/project.ts";
import { toolsOf } from "../stacks/index.ts";
import { writePrivateFile } from "../support/private-file.ts";
import { readStackFile, type StackFile } from "../support/stack-file.ts";
import { Sandbox } from "./sandbox.ts";

export interface Audience {
  /** Gets a line for each step that is done. */
  progress(step: string, result: string): void;
  /** Gets all that Pulumi prints. */
  transcript(text: string): void;
  signal: AbortSignal;
}

export const rehearsalFolder = (stack: string): string => `out/rehearsal/${stack}`;

/** "5 created" from the totals that end Pulumi's output. */
const totalsIn = (output: string): string =>
  [...output.slice(output.lastIndexOf("\nResources:")).matchAll(/^ +[-+~]* *(\d+ [a-z ]+)$/gm)]
    .map(([, total]) => total)
    .join(", ");

/** Gives the names of the files that it wrote. A Failure holds the output of the step that failed. */
export async function rehearse(engine: string, { stack, path }: StackFile, audience: Audience): Promise<string[]> {
  const sandbox = new Sandbox(engine);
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
    const [tools, outputs] = [await toolsOf(stack), await sandbox.outputs()];
    const { files, tried } = (await tools.rehearse?.(outputs, sandbox)) ?? {};
    const listed = Object.entries(outputs).filter(([name]) => !tools.unlistedOutputs?.includes(name));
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
