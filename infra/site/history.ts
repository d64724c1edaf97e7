// What a site's earlier runs left in state.
import type { z } from "zod";
import type { StoredRecord } from "../clouds/cloudflare/record-plan.ts";
import { storedRecord } from "../clouds/cloudflare/stored-record.ts";
import { FIRST_API } from "../clouds/google-children.ts";
import type { Child } from "../state/child.ts";
import type { Stored } from "../state/stored.ts";
import {
  CERTIFICATE,
  DOMAIN,
  dnsSlot,
  hookFor,
  MIGRATION,
  MINTED_TOKEN,
  ORIGINS,
  type Origin,
  RULES,
  RULESET,
  zoneSetting,
} from "./children.ts";
import { PURGE_EVENTS } from "./netlify/api.ts";

export interface History {
  domain?: z.output<typeof DOMAIN.outputs>;
  record(host: string): StoredRecord | undefined;
  origins: Record<string, Origin>;
  rules?: z.output<typeof RULES.outputs>;
  /** Only in state of format 1, where the stack managed the zone's whole ruleset. */
  wholeRulesetId?: string;
  /** The stack's sites whose state is still of format 1. */
  format1Sites: string[];
  hasCertificate: boolean;
  hasSettings: boolean;
  hasToken: boolean;
  hasFunction: boolean;
  /** Where Netlify's hooks lead. */
  hookUrls: string[];
  workerName?: string;
}

export function historyOf(stored: Stored): History {
  const has = (child: Child): boolean => stored.child(child) !== undefined;
  const rules = stored.child(RULES);
  const sitesWith = (child: Child): string[] =>
    stored.siblingsOfType(child).map(([name]) => name.slice(0, -child.nameIn("").length));
  return {
    domain: stored.child(DOMAIN),
    record: (host) => storedRecord(stored, dnsSlot(host)),
    origins: stored.child(ORIGINS)?.input ?? {},
    rules,
    wholeRulesetId: rules ? undefined : stored.child(RULESET)?.id,
    format1Sites: sitesWith(RULESET).filter((site) => !sitesWith(RULES).includes(site)),
    hasCertificate: has(CERTIFICATE),
    hasSettings: has(zoneSetting("ssl")),
    hasToken: has(MINTED_TOKEN),
    hasFunction: has(FIRST_API),
    hookUrls: PURGE_EVENTS.flatMap((event) => stored.child(hookFor(event))?.url ?? []),
    workerName: stored.child(MIGRATION)?.scriptName,
  };
}
