// A command that is told to stop waits for its child, since Pulumi has its state to store and npm a change to undo.

let interrupted = false;
const termination = new AbortController();

/** For `spawn`. Ctrl-C reaches a child by itself, and SIGTERM has to be passed on. */
export const terminated: AbortSignal = termination.signal;

export const wasInterrupted = (): boolean => interrupted;

/** Does `work` to its end, whatever signal comes. */
export async function outlastingSignals<Result>(work: () => Promise<Result>): Promise<Result> {
  const note = (signal: NodeJS.Signals): void => {
    interrupted = true;
    if (signal === "SIGTERM") termination.abort();
  };
  process.on("SIGINT", note).on("SIGTERM", note);
  return work().finally(() => process.off("SIGINT", note).off("SIGTERM", note));
}
