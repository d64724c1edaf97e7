// Decides what to do about a host's DNS record. Nothing of the user's is taken over unasked.
import { CREATED, notesOf, type ZoneRecord } from "../clouds/cloudflare/record.ts";
import { quote } from "../support/text.ts";
import type { History, Origin, StoredRecord } from "./history.ts";

const FORMAT_1_CREATED = `${CREATED}. Do not edit this text.`;
const FORMAT_1_ADOPTED = "[adopted by Pulumi]";

/** Cloudflare's "automatic" TTL is written as 1. */
const AUTOMATIC_TTL_SECONDS = 300;
export const MAX_WAIT_SECONDS = 900;

export interface RecordContext {
  hosts: string[];
  /** What the records point at. */
  target: string;
  /** Tells this site from every other. */
  siteKey: string;
  mayAdopt: boolean;
  /** The Origin CA certificate has yet to go in. */
  awaitsCertificate: boolean;
  history: History;
}

export interface RecordPlan {
  host: string;
  origin: Origin;
  comment?: string;
  tags?: string[];
  /** The record to bring into state. */
  importId?: string;
  problem?: string;
  warning?: string;
}

const describe = (records: ZoneRecord[]): string =>
  records.map(({ type, content }) => `${type} ${quote(content)}`).join(", ");

/** Until resolvers have forgotten what the record said before it last changed. */
export function secondsLeft({ ttlSeconds }: Origin, modifiedOn: string | undefined): number {
  const passed = (Date.now() - Date.parse(modifiedOn ?? "")) / 1000;
  return Math.max(0, Math.ceil(ttlSeconds - Math.max(0, passed || 0)));
}

function exposureOf(record: ZoneRecord, hosts: string[]): Omit<Origin, "adopted"> {
  if (record.proxied) {
    // If it was proxied a moment ago, its TTL before that is not known.
    const isSettled = Date.now() - Date.parse(record.modifiedOn) > MAX_WAIT_SECONDS * 1000;
    return { wasDirect: false, ttlSeconds: isSettled ? 0 : AUTOMATIC_TTL_SECONDS };
  }
  return {
    wasDirect: /\bnetlify(globalcdn)?\.(app|com)$/.test(record.content) || hosts.includes(record.content),
    ttlSeconds: record.ttl === 1 ? AUTOMATIC_TTL_SECONDS : record.ttl,
  };
}

/** `found` are the host's A, AAAA and CNAME records, and the stack's own record if that has been renamed. */
export function planRecord(host: string, found: ZoneRecord[], context: RecordContext): RecordPlan {
  const { history, siteKey } = context;
  const stored = history.record(host);
  const own = found.find(({ id }) => id === stored?.id);
  if (own && stored) return planOwn(host, own, stored, context);

  // A record that was deleted a moment ago may still be remembered.
  const origin = { adopted: false, wasDirect: false, ttlSeconds: AUTOMATIC_TTL_SECONDS };
  const [record] = found;
  if (found.some(({ id }) => history.recordIds.includes(id))) {
    const problem = `The record for ${host} belongs to another site of this stack. If you renamed that one, give its old name in the option aliases.`;
    return { host, origin, problem };
  }
  if (stored && record) {
    const problem = `The stack's record for ${host} was deleted, and another is there now: ${describe(found)}. Run pulumi refresh, and then this again.`;
    return { host, origin, problem };
  }
  if (stored) {
    const warning = `The record for ${host} was deleted outside Pulumi. Only an up with a refresh puts it back: pulumi up --refresh`;
    return { host, origin, ...notesOf(stored), warning };
  }
  return record ? planImport(host, record, found, context) : { host, origin, comment: `${CREATED} for ${siteKey}` };
}

function planOwn(
  host: string,
  record: ZoneRecord,
  stored: StoredRecord,
  { hosts, history, awaitsCertificate }: RecordContext,
): RecordPlan {
  const exposure = exposureOf(record, hosts);
  // State of format 1 has only the marks. Where they are gone, the record counts as the user's.
  const earlier = history.origins[host] ?? { ...exposure, adopted: !stored.comment?.startsWith(CREATED) };
  const plan = { host, origin: exposure.wasDirect ? { ...earlier, ...exposure } : earlier, ...notesOf(record) };
  if (record.name !== host || record.type !== "CNAME") {
    // After a refresh, the provider would replace it or rename it back.
    const problem = `The stack's record for ${host} was edited into ${record.name} ${describe([record])}. In Cloudflare's dashboard, edit it back into a CNAME for ${host}. Or delete it there and run: pulumi up --refresh`;
    return { ...plan, problem };
  }
  const waitSeconds = record.proxied ? secondsLeft(plan.origin, record.modifiedOn) : plan.origin.ttlSeconds;
  if (awaitsCertificate && plan.origin.wasDirect && waitSeconds > MAX_WAIT_SECONDS) {
    const problem = `Browsers may reach ${host} without Cloudflare for ${waitSeconds} more seconds once it is proxied, and would distrust the Origin CA certificate. Until then, run: pulumi config set originCertificate off`;
    return { ...plan, problem };
  }
  if (stored.proxied === record.proxied && stored.content === record.content) return plan;
  const edited = `The record for ${host} was changed outside Pulumi, to ${record.proxied ? "" : "an unproxied "}${describe([record])}.`;
  // Without a refresh it would stay unproxied while the certificate goes in.
  return exposure.wasDirect && awaitsCertificate
    ? { ...plan, problem: `${edited} Run pulumi refresh, and then this again.` }
    : { ...plan, warning: `${edited} Only an up with a refresh puts it back: pulumi up --refresh` };
}

function planImport(host: string, record: ZoneRecord, found: ZoneRecord[], context: RecordContext): RecordPlan {
  const { hosts, target, siteKey, mayAdopt, history } = context;
  const comment = record.comment ?? "";
  const isAsMade = record.proxied && record.content === target;
  // The old mark does not say whose the record is, so it counts only for a stack that had begun to deploy.
  const isCreated =
    isAsMade && (comment === `${CREATED} for ${siteKey}` || (comment === FORMAT_1_CREATED && Boolean(history.domain)));
  const isLeftOver = isCreated || (isAsMade && (comment === FORMAT_1_CREATED || comment.startsWith(FORMAT_1_ADOPTED)));
  const origin = { ...exposureOf(record, hosts), adopted: !isCreated };
  const refuse = (advice: string): RecordPlan => ({
    host,
    origin,
    problem: `${host} already has DNS records: ${describe(found)}. ${advice}`,
  });
  const adopt = "pulumi config set adoptDnsRecords true";
  if (record.type !== "CNAME") {
    return refuse(
      `Only a CNAME can be taken over without a gap. In Cloudflare's dashboard, keep one record and edit it into a CNAME to the host that serves the site now (for Netlify, ${target}). Then run: ${adopt}`,
    );
  }
  if (!mayAdopt && !isLeftOver) return refuse(`To take it over in place, run: ${adopt}`);
  if (origin.wasDirect && origin.ttlSeconds > MAX_WAIT_SECONDS) {
    return refuse(
      `Browsers may remember it for ${origin.ttlSeconds} seconds. Set its TTL to Auto, wait that long, and run this again.`,
    );
  }
  return { host, origin, ...notesOf(record), importId: record.id };
}
