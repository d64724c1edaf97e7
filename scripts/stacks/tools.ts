import type { Sandbox } from "../rehearsal/sandbox.ts";
import type { Check, CheckResult } from "../support/checks.ts";

/** Gives a value of the stack file, by a key such as `domain` or `aws:region`. */
export type Configured = (key: string) => string | undefined;

/** What a workflow has to sign in to, besides the backend. Google Cloud goes by the stack file's `gcp:project`. */
export interface CiNeeds {
  aws?: boolean;
  /** Repository secrets, which only this stack's job gets. */
  secrets?: ("CLOUDFLARE_API_TOKEN" | "NETLIFY_AUTH_TOKEN")[];
  /** Whether a stack needs them, going by the values in its file. @default always */
  needsSecrets?(configured: Configured): boolean;
}

/** A flag of `verify` that changes something. It runs once, after the checks, with the secret outputs. */
export interface VerifyAction {
  flag: string;
  /** What the usage calls the flag's value, if it takes one. */
  argument?: string;
  /** Continues a sentence that starts with "--FLAG, for a KIND stack,". */
  help: string;
  /** Throws at once if it cannot be done. What it gives is called with the results of the checks. */
  prepare(stack: string, outputs: unknown, value: string): Promise<(results: CheckResult[]) => Promise<CheckResult>>;
}

export interface RunningStandIns {
  /** Points the program at them. */
  env: NodeJS.ProcessEnv;
  close(): Promise<unknown>;
}

/** What a rehearsal shows of a deployed stack. */
export interface Rehearsed {
  /** What a user would get, as contents by relative path. */
  files?: Record<string, string>;
  /** What was tried on the stack. `step` and `result` make a line of progress, and `details` go to the log. */
  tried?: { step: string; result: string; details: string };
}

/**
 * All that the commands know of one kind of stack. Its file imports dev dependencies only on demand, because the
 * job that lists stacks in CI does not install them.
 */
export interface StackTools {
  /** What a real `pulumi up` needs, in words. */
  credentials: string;
  ci: CiNeeds;
  /** The checks of `verify`. Throws a ZodError if `outputs` lacks something. */
  checks(outputs: unknown, readConfig?: () => Promise<Map<string, string>>): Promise<Check[]>;
  /** Whether those checks need secret outputs, going by the others. */
  checksSecrets?(outputs: unknown): boolean;
  verifyAction?: VerifyAction;
  /** Starts stand-ins for what the stack's program calls itself, without a provider. */
  standIns?(sandbox: Sandbox, configured: Configured): Promise<RunningStandIns>;
  /** Runs after the rehearsal's first `up`. */
  rehearse?(outputs: unknown, sandbox: Sandbox): Promise<Rehearsed>;
  /** Outputs that the rehearsal keeps out of outputs.json, as they are secret or have a file of their own. */
  unlistedOutputs?: string[];
}
