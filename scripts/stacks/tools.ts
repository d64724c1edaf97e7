import type { Message } from "../../infra/problems/message.ts";
import type { RehearsalPart } from "../rehearsal/part.ts";
import type { Check, CheckResult } from "../support/checks.ts";
import type { Configured } from "../support/stack-file.ts";

/** What a workflow has to sign in to, besides the backend. Google Cloud goes by the stack file's `gcp:project`. */
export interface CiNeeds {
  aws?: boolean;
  /** Repository secrets, which only this stack's job gets. */
  secrets?: ("CLOUDFLARE_API_TOKEN" | "NETLIFY_AUTH_TOKEN")[];
  /** Whether a stack needs them, going by the values in its file. @default always */
  needsSecrets?(configured: Configured): boolean;
}

/** What `rotate` replaces in a stack of this kind. */
export interface Rotation {
  /** What the user names, such as "sender". */
  what: string;
  /** What that has, such as "key". */
  secret: string;
  /** The type of the resources that hold it. */
  type: string;
  /** Matches their names, and captures what the user names. */
  names: RegExp;
  /** What to do next. `replaced` are the resources' names. */
  afterwards(what: string, replaced: string[]): Message;
}

/**
 * All that the commands know of one kind of stack. Its file imports SDKs only on demand, because a user's project
 * and the job that lists stacks in CI may not have them.
 */
export interface StackTools extends RehearsalPart {
  /** What a real `pulumi up` needs, in words. */
  credentials: string;
  ci: CiNeeds;
  /** The checks of `verify`. Throws a ZodError if `outputs` lacks something. */
  checks(outputs: unknown, readConfig?: () => Promise<Map<string, string>>): Promise<Check[]>;
  /** Whether those checks need secret outputs, going by the others. */
  checksSecrets?(outputs: unknown): boolean;
  /**
   * For the kind's flag of `verify` that changes something. It gets the secret outputs, and throws at once if it cannot
   * be done. What it gives runs once, with the results of the checks.
   */
  verifyAction?(
    stack: string,
    outputs: unknown,
    value: string,
  ): Promise<(results: CheckResult[]) => Promise<CheckResult>>;
  rotation?: Rotation;
}
