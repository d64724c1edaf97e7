/** The body that asks for the status. It is signed like a delivery, so a replayed delivery cannot ask. */
export const STATUS_REQUEST = { request: "shoestring-status" };

interface Entry {
  /** Counts the deliveries that were queued. A purge covers its own, and all before it. */
  number: number;
  deploy: string;
  at: number;
}

/** All that the queue stores. Deployed Workers hold it, so a field never changes its meaning. Times are Unix ms. */
export interface QueueStatus {
  /** The newest delivery, until a purge has covered it. */
  waiting?: Entry;
  /** The second purge for the newest delivery, until it has been made. `at` is when it is due. */
  repeat?: Entry;
  /** The last purge that ended, and when it did. */
  last?: Entry & { error?: string };
  /** When the last call to Cloudflare's API began, even one that a restart cut short. */
  calledAt?: number;
}
