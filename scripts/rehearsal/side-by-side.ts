// Rehearses stacks at the same time, and keeps their output apart.
import { availableParallelism } from "node:os";
import { Failure } from "../support/command.ts";
import type { StackFile } from "../support/stack-file.ts";
import { rehearsalFolder, rehearse, type Stage } from "./rehearse.ts";

/**
 * Starts them in order, and gives the files that each wrote, by stack.
 * With `verbose`, Pulumi's output shows too, a step at a time.
 */
export async function rehearseAll(stage: Stage, files: StackFile[], verbose: boolean): Promise<Map<string, string[]>> {
  // Ctrl-C reaches the engine by itself. Staying alive lets the sandboxes be removed.
  const interrupt = new AbortController();
  process.once("SIGINT", () => interrupt.abort(new Failure("Interrupted.")));
  const { signal } = interrupt;
  const width = Math.max(...files.map(({ stack }) => stack.length));
  const written = new Map<string, string[]>();
  const failures: string[] = [];

  async function rehearseOne(file: StackFile): Promise<void> {
    const { stack } = file;
    let held = "";
    const transcript = (text: string): void => {
      if (verbose) held += text;
    };
    const progress = (step: string, result: string): void => {
      console.log(`${held}  ${stack.padEnd(width)}  ${step.padEnd(8)}  ${result}`);
      held = "";
    };
    try {
      written.set(stack, await rehearse(stage, file, { signal, transcript, progress }));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const verdict = `The rehearsal failed for ${stack}. Its whole log is ${rehearsalFolder(stack)}/pulumi.log.`;
      failures.push(`\n${stack}: ${error.message.trim()}\n\n${verdict}`);
    }
  }

  const waiting = files.values();
  // One more than there are cores, since a stack spends part of its time waiting.
  await Promise.all(
    Array.from({ length: availableParallelism() + 1 }, async () => {
      for (const file of waiting) if (!signal.aborted) await rehearseOne(file);
    }),
  );
  signal.throwIfAborted();
  if (failures.length > 0) throw new Failure(failures.join("\n"));
  return written;
}
