// What one kind of stack adds to its rehearsal.
import type { Sandbox, StartStandIns } from "./sandbox.ts";

/** What a rehearsal shows of a deployed stack. */
export interface Rehearsed {
  /** What a user would get, as contents by relative path. */
  files?: Record<string, string>;
  /** What was tried on the stack. `step` and `result` make a line of progress, and `details` go to the log. */
  tried?: { step: string; result: string; details: string };
}

export interface RehearsalPart {
  /** Gets what `rehearse` needs, before any stack starts. */
  beforeRehearsal?(): Promise<void>;
  /** Starts stand-ins for what the stack's program calls itself, without a provider. */
  standIns?: StartStandIns;
  /** Runs after the rehearsal's first `up`. */
  rehearse?(outputs: unknown, sandbox: Sandbox): Promise<Rehearsed>;
  /** Outputs that the rehearsal keeps out of outputs.json, as they are secret or have a file of their own. */
  unlistedOutputs?: string[];
}
