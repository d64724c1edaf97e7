// What a sender's earlier runs left in state.
import type { z } from "zod";
import type { StoredRecord } from "../clouds/cloudflare/record-plan.ts";
import { storedRecord } from "../clouds/cloudflare/stored-record.ts";
import type { Stored } from "../state/stored.ts";
import { EVENTS, IDENTITY, MAIL_FROM, SET } from "./children.ts";

export interface History {
  configurationSet?: z.output<typeof SET.outputs>;
  /** That of the identity, if the stack made it. */
  domain?: string;
  mailFrom?: string | null;
  hasEvents: boolean;
  record(slot: string): StoredRecord | undefined;
}

export function historyOf(stored: Stored): History {
  return {
    configurationSet: stored.child(SET),
    domain: stored.child(IDENTITY)?.emailIdentity,
    mailFrom: stored.child(MAIL_FROM)?.mailFromDomain,
    hasEvents: stored.child(EVENTS) !== undefined,
    record: (slot) => storedRecord(stored, slot),
  };
}
