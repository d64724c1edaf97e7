// What a site adds to the rules of ownership: it adopts the user's record when asked, and times the certificate by it.

import { markIn } from "../clouds/cloudflare/mark.ts";
import { describe, notesOf, type ZoneRecord } from "../clouds/cloudflare/record.ts";
import {
  belongsTo,
  type Claim,
  type Owner,
  ownMark,
  planRecord,
  REFRESH_FIRST,
  type RecordPlan,
} from "../clouds/cloudflare/record-plan.ts";
import { command } from "../problems/commands.ts";
import { joined, type Message, say } from "../problems/message.ts";
import { problem } from "../problems/problem.ts";
import type { Origin } from "./children.ts";
import type { History } from "./history.ts";

const CREATED = "Created by Pulumi (shoestring-infra)";
const FORMAT_1_CREATED = `${CREATED}. Do not edit this text.`;
const FORMAT_1_ADOPTED = "[adopted by Pulumi]";

/** Cloudflare's "automatic" TTL is written as 1. */
const AUTOMATIC_TTL_SECONDS = 300;
export const MAX_WAIT_SECONDS = 900;

export interface HostContext {
  hosts: string[];
  /** Those of the hosts that the site can do without. */
  aliases: string[];
  /** What the records point at. */
  target: string;
  owner: Owner;
  /** The stack whose cache rules are for this host, if it is another. */
  servedBy?: string;
  mayAdopt: boolean;
  /** The Origin CA certificate has yet to go in. */
  awaitsCertificate: boolean;
  history: History;
}

export interface HostPlan extends RecordPlan {
  host: string;
  /** Its record does not lead through Cloudflare to the site at this moment. */
  isAstray: boolean;
  origin: Origin;
}

/** Until resolvers have forgotten what the record said before it last changed. */
export function secondsLeft({ ttlSeconds }: Origin, modifiedOn: string | undefined): number {
  const passed = (Date.now() - Date.parse(modifiedOn ?? "")) / 1000;
  return Math.max(0, Math.ceil(ttlSeconds - Math.max(0, passed || 0)));
}

const isNetlify = (host: string): boolean => /\bnetlify(globalcdn)?\.(app|com)$/.test(host);

function exposureOf(record: ZoneRecord, hosts: string[]): Omit<Origin, "adopted"> {
  if (record.proxied) {
    // If it was proxied a moment ago, its TTL before that is not known.
    const isSettled = Date.now() - Date.parse(record.modifiedOn) > MAX_WAIT_SECONDS * 1000;
    return { wasDirect: false, ttlSeconds: isSettled ? 0 : AUTOMATIC_TTL_SECONDS };
  }
  return {
    wasDirect: isNetlify(record.content) || hosts.includes(record.content),
    ttlSeconds: record.ttl === 1 ? AUTOMATIC_TTL_SECONDS : record.ttl,
  };
}

/** `found` are the host's A, AAAA and CNAME records, and the stack's own record if that has been renamed. */
export function planHost(host: string, found: ZoneRecord[], context: HostContext): HostPlan {
  const { hosts, history, owner, servedBy } = context;
  const stored = history.record(host);
  // A record that the user has pointed elsewhere is theirs, whatever its mark, unless another site still serves it.
  const fits = ({ id, type, proxied, content }: ZoneRecord): boolean =>
    type === "CNAME" && ((proxied && isNetlify(content)) || Boolean(servedBy) || owner.recordIds.includes(id));
  const planned = planRecord({ host, type: "CNAME", stored, fits, servedBy }, found, owner);
  const { standing, record = found[0], claim, conflict } = planned;
  // A record that was deleted a moment ago may still be remembered.
  const unseen = { adopted: false, wasDirect: false, ttlSeconds: AUTOMATIC_TTL_SECONDS };
  const plan = { ...planned, host, origin: unseen, isAstray: !record?.proxied || record.content !== context.target };
  if (conflict && standing === "taken over") {
    const left = context.aliases.includes(host)
      ? "Take it out of aliases."
      : say`All that is left to do is to run: ${command.destroy}`;
    return { ...plan, problem: problem(conflict.code, say`${conflict.message} ${left}`) };
  }
  if (conflict) return { ...plan, problem: conflict };
  if (!record && servedBy && servedBy !== owner.takeOverFrom)
    return { ...plan, problem: belongsTo(`The cache rule for ${host}`, servedBy, owner) };
  if (!record) return plan;
  if (standing === "own") return planOwn(plan, record, context);
  if (stored) {
    const message = say`The stack's record for ${host} was deleted, and another is there now: ${describe(found)}. ${REFRESH_FIRST}`;
    return { ...plan, problem: problem("record-replaced", message) };
  }
  const imported = claim?.importId ? claim : adoption(record, context);
  const origin = { ...exposureOf(record, hosts), adopted: imported?.adopted ?? true };
  const steps = stepsToAdopt(record, found, Boolean(imported), context);
  const inTheWay = joined([`${host} already has DNS records: ${describe(found)}.`, ...steps], " ");
  // The setting may be left from the site's own move, and an alias may name a host that serves something else.
  const isElsewhere = !claim?.importId && !isNetlify(record.content) && !hosts.includes(record.content);
  const repoints = `adoptDnsRecords is on, so this points ${host} away from ${record.content}, to Netlify. Destroy will not put that back.`;
  return {
    ...plan,
    origin,
    claim: imported,
    problem: steps.length > 0 ? problem("record-exists", inTheWay) : undefined,
    warning: isElsewhere ? repoints : plan.warning,
  };
}

function planOwn(plan: HostPlan, record: ZoneRecord, { hosts, history, awaitsCertificate }: HostContext): HostPlan {
  const { host, warning } = plan;
  const exposure = exposureOf(record, hosts);
  // State of format 1 has only the marks. Where they are gone, the record counts as the user's.
  const earlier = history.origins[host] ?? {
    ...exposure,
    adopted: !history.record(host)?.comment?.startsWith(CREATED),
  };
  const own = { ...plan, origin: exposure.wasDirect ? { ...earlier, ...exposure } : earlier };
  if (plan.problem || !awaitsCertificate) return own;
  const waitSeconds = record.proxied ? secondsLeft(own.origin, record.modifiedOn) : own.origin.ttlSeconds;
  if (own.origin.wasDirect && waitSeconds > MAX_WAIT_SECONDS) {
    const message = say`Browsers may reach ${host} without Cloudflare for ${waitSeconds} more seconds once it is proxied, and would distrust the Origin CA certificate. Until then, run: ${command.set("originCertificate", "off")}`;
    return { ...own, problem: problem("ttl-too-long", message) };
  }
  if (!warning || !exposure.wasDirect) return own;
  // Without a refresh it would stay unproxied while the certificate goes in.
  return {
    ...own,
    problem: problem("record-unproxied", say`The record for ${host} was unproxied outside Pulumi. ${REFRESH_FIRST}`),
  };
}

/** Undefined if the user has not asked for it. */
function adoption(record: ZoneRecord, { target, mayAdopt, history, owner }: HostContext): Claim | undefined {
  const comment = record.comment ?? "";
  const isAsMade = record.proxied && record.content === target;
  const isLeftOver = isAsMade && (comment === FORMAT_1_CREATED || comment.startsWith(FORMAT_1_ADOPTED));
  if (!mayAdopt && !isLeftOver) return undefined;
  // The mark of format 1 does not say whose the record is, so it counts only for a stack that had begun to deploy.
  const isCreated = isLeftOver && comment === FORMAT_1_CREATED && Boolean(history.domain);
  // A mark that a destroyed stack left on it would read as a take-over.
  const remarked = markIn(comment) && { comment: ownMark(owner, "Adopted") };
  return { ...notesOf(record), ...remarked, importId: record.id, adopted: !isCreated };
}

/** Every step that is needed, in order, so that one preview names them all. */
function stepsToAdopt(record: ZoneRecord, found: ZoneRecord[], isWanted: boolean, context: HostContext): Message[] {
  const isAddress = record.type !== "CNAME";
  // An address does not show whether it is Netlify's.
  const direct = found.filter((one) => !one.proxied && (isAddress || exposureOf(one, context.hosts).wasDirect));
  const ttlSeconds = Math.max(0, ...direct.map(({ ttl }) => ttl));
  const steps = [
    isAddress &&
      `Only a CNAME can be taken over without a gap. In Cloudflare's dashboard, keep one record and edit it into a CNAME to the host that serves the site now (for Netlify, ${context.target}).`,
    ttlSeconds > MAX_WAIT_SECONDS &&
      `Browsers may remember it for ${ttlSeconds} seconds. Set its TTL to Auto, and wait that long.`,
    !isWanted && say`To take it over in place, run: ${command.set("adoptDnsRecords", "true")}`,
  ];
  return steps.filter((step) => step !== false);
}
