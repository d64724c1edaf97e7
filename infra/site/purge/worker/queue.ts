// The Durable Object. It stores the newest deploy until a purge has covered it, and its alarm makes the calls.
import type { DurableObjectState, DurableObjectStorage } from "@cloudflare/workers-types";
import { callPurge } from "../call.ts";
import type { QueueStatus } from "./status.ts";

// Four calls a minute, of the five that Cloudflare's free plan takes.
const BETWEEN_CALLS_MS = 15_500;
// A fetch that was under way during the first purge, or a Netlify node that lags, can store the old page again.
const REPEAT_AFTER_MS = 60_000;
const AFTER_OUTAGE_MS = 30_000;
const AFTER_REFUSAL_MS = 600_000;

export interface PurgeSettings {
  ZONE_ID: string;
  PURGE_TOKEN: string;
  PURGE_SELECTOR: string;
}

export class PurgeQueue {
  readonly #storage: DurableObjectStorage;
  readonly #settings: PurgeSettings;

  constructor({ storage }: DurableObjectState, settings: PurgeSettings) {
    this.#storage = storage;
    this.#settings = settings;
  }

  get #status(): QueueStatus {
    return this.#storage.kv.get<QueueStatus>("status") ?? {};
  }

  #store(changes: QueueStatus): void {
    this.#storage.kv.put("status", { ...this.#status, ...changes });
  }

  get #roomAt(): number {
    return (this.#status.calledAt ?? 0) + BETWEEN_CALLS_MS;
  }

  /** The runtime holds back the answer until what was written is durable. */
  async fetch(request: Request): Promise<Response> {
    if (request.method === "POST") {
      const deploy = await request.text();
      const { waiting, last } = this.#status;
      this.#store({ waiting: { number: ((waiting ?? last)?.number ?? 0) + 1, deploy, at: Date.now() } });
      await this.#storage.setAlarm(Math.max(Date.now(), this.#roomAt));
    }
    return Response.json(this.#status);
  }

  /** It sets its own alarm for each retry, because the runtime gives up after six. */
  async alarm(): Promise<void> {
    const { waiting, repeat } = this.#status;
    const entry = waiting ?? repeat;
    if (!entry) return;
    const dueAt = Math.max(this.#roomAt, waiting ? 0 : entry.at);
    if (Date.now() < dueAt) return this.#storage.setAlarm(dueAt);
    // Before the call, so that a restart during it neither loses the purge nor repeats it too soon.
    this.#store({ calledAt: Date.now() });
    await this.#storage.setAlarm(this.#roomAt);

    const { ZONE_ID, PURGE_TOKEN, PURGE_SELECTOR } = this.#settings;
    const failure = await callPurge(ZONE_ID, PURGE_TOKEN, PURGE_SELECTOR);
    const message = failure ? "purge failed" : waiting ? "purged" : "purged again";
    console[failure ? "error" : "log"](JSON.stringify({ message, deploy: entry.deploy, error: failure?.error }));
    this.#store({ last: { ...entry, at: Date.now(), error: failure?.error } });

    // A delivery that came during the call needs a purge of its own, and has set the alarm.
    if (this.#status.waiting?.number !== waiting?.number) return;
    if (failure) return this.#storage.setAlarm(Date.now() + (failure.mayPass ? AFTER_OUTAGE_MS : AFTER_REFUSAL_MS));
    const next = waiting && { ...waiting, at: Date.now() + REPEAT_AFTER_MS };
    this.#store({ waiting: undefined, repeat: next });
    await (next ? this.#storage.setAlarm(next.at) : this.#storage.deleteAlarm());
  }
}
