// Asks the Worker what its queue has done.

import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";
import { ProblemError } from "../../../infra/problems/problem.ts";
import { signedDelivery } from "../../../infra/site/netlify/signed-delivery.ts";
import { type QueueStatus, STATUS_REQUEST } from "../../../infra/site/purge/worker/status.ts";
import { causeOf, quote } from "../../../infra/support/text.ts";

/** The queue's pause between purges, a call that times out, and an alarm that comes a minute late. */
const PATIENCE_MS = 100_000;

/** A refresh does not see that a Worker's bindings were edited. */
export const RESTORE_WORKER = command.upReplace("**::site-worker");

const entry = z.object({ number: z.number(), deploy: z.string(), at: z.number() });
const status: z.ZodType<QueueStatus> = z.object({
  waiting: entry.optional(),
  repeat: entry.optional(),
  last: entry.extend({ error: z.string().optional() }).optional(),
});

export type LastPurge = NonNullable<QueueStatus["last"]>;

export async function sendSigned(url: string, secret: string, body: object, timeoutMs: number): Promise<Response> {
  const delivery = await signedDelivery("deploy_created", body, secret);
  // Following a redirect would send it twice, and the signature can be replayed.
  return fetch(url, { ...delivery, redirect: "manual", signal: AbortSignal.timeout(timeoutMs) });
}

export async function readStatus(url: string, secret: string): Promise<QueueStatus> {
  const response = await sendSigned(url, secret, STATUS_REQUEST, 30_000);
  if (response.status === 403 && (await response.text()) === "bad signature") {
    const fix = say`The Worker holds another secret than the stack's. To restore it, run: ${RESTORE_WORKER}`;
    throw new ProblemError("wrong-secret", "HTTP 403 bad signature", fix);
  }
  // Anything else at that address might echo the signature, so the answer is not quoted.
  const { data } = status.safeParse(response.ok && (await response.json().catch(() => undefined)));
  if (!data) throw new Error(`HTTP ${response.status}, and not the Worker's status`);
  return data;
}

/** The end of the first purge that covers all that is queued now. */
export async function untilPurged(url: string, secret: string): Promise<LastPurge> {
  let wanted: number | undefined;
  let seen = "it is still queued";
  const deadline = Date.now() + PATIENCE_MS;
  for (let pauseMs = 50; Date.now() < deadline; pauseMs = Math.min(2000, pauseMs * 2)) {
    try {
      const { waiting, last } = await readStatus(url, secret);
      wanted ??= waiting?.number ?? 0;
      if (last && last.number >= wanted) return last;
    } catch (error) {
      // The purge stays queued while the Worker restarts.
      seen = causeOf(error);
    }
    await sleep(pauseMs);
  }
  throw new Error(`the purge did not end in ${PATIENCE_MS / 1000} s: ${seen}`);
}

/** Whether the last purge failed, or the next is long overdue. */
export const isFailing = ({ waiting, last }: QueueStatus): boolean =>
  Boolean(last?.error || (waiting && Date.now() - waiting.at > 3 * PATIENCE_MS));

const timeOf = ({ at }: { at: number }): string => new Date(at).toISOString().replace(/\.\d+/, "");

export function describeStatus({ waiting, last }: QueueStatus): string {
  const ended = last
    ? `${last.error ? "failed" : "purged"} at ${timeOf(last)} for the deploy ${quote(last.deploy)}${last.error ? `: ${last.error}` : ""}`
    : "none yet";
  return waiting && waiting.number !== last?.number
    ? `${ended}; the deploy ${quote(waiting.deploy)} is queued since ${timeOf(waiting)}`
    : ended;
}
