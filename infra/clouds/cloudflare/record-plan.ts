// Decides whose a DNS record is, for every stack. The standings are the rules of ownership.

import { command } from "../../problems/commands.ts";
import { type Message, say } from "../../problems/message.ts";
import { type Problem, problem } from "../../problems/problem.ts";
import { isOnlyMark, keyOf, type Mark, markIn, markText, successorIn } from "./mark.ts";
import { describe, notesOf, type ZoneRecord } from "./record.ts";

export type Standing =
  /** Its id is in state. Its comment and tags are the user's to edit. */
  | "own"
  /** State has a record that the zone no longer has. */
  | "deleted"
  /** It is in state, and another stack has since put its mark on it. It is that stack's now. */
  | "taken over"
  /** It has this state's mark, and an interrupted up never stored its id. */
  | "leftover"
  /** It is another stack's, which `takeOverFrom` names. */
  | "taking over"
  /** It has another stack's mark, or is in the state of another component. */
  | "another's"
  /** The user made it. It is never changed or deleted unasked. */
  | "user's"
  /** There is none. */
  | "free";

export interface Owner {
  token: string;
  stack: string;
  /** The component has got past its guard before, so a mark with its token is from this very state. */
  hasBegun: boolean;
  /** A destroy, or its first up, ended half-way. */
  isUnfinished: boolean;
  takeOverFrom?: string;
  /** The records in the state of the stack's components of this kind. */
  recordIds: string[];
}

export interface StoredRecord extends Pick<ZoneRecord, "id" | "content" | "comment" | "tags"> {
  /** Where the stack put it. A refresh does not change this. */
  host: string;
  proxied?: boolean | null;
}

export interface Wanted {
  host: string;
  type: string;
  stored?: StoredRecord;
  /** Whether a record that is not in state could be the wanted one. */
  fits(record: ZoneRecord): boolean;
  /** Its address changes outside Pulumi, which is no edit. */
  moves?: boolean;
  /** The stack that something else shows to be serving this host. */
  servedBy?: string;
}

/** How the stack is to declare the record. */
export interface Claim {
  comment?: string;
  tags?: string[];
  /** The record that is to come into state. Never one that is there: the engine would delete it as replaced. */
  importId?: string;
  /** The record was the user's first, so it stays at destroy. */
  adopted?: boolean;
  /** It is in state and in the zone, so a create would clash with it. */
  isLive?: boolean;
}

export interface RecordPlan {
  standing: Standing;
  /** The record that has this standing. */
  record?: ZoneRecord;
  /** Absent if the record is not to be the stack's. */
  claim?: Claim;
  /** For another stack's record: whose it is, and what to do. */
  conflict?: Problem;
  problem?: Problem;
  warning?: Message;
}

const PUT_BACK = say`To put it back, run: ${command.upRefresh}`;
export const REFRESH_FIRST = say`Before the next up, run: ${command.refresh}`;

/** A stack that takes over from one of the same name needs a token that the old one can tell from its own. */
export function tokenFor(key: string, takeOverFrom: string | undefined, found: ZoneRecord[]): string {
  if (!takeOverFrom) return key;
  const tokens = found.flatMap(({ comment }) => markIn(comment)?.token ?? []).filter((token) => keyOf(token) === key);
  return `${key}.${1 + Math.max(1, ...tokens.map((token) => Number(token.split(".")[1] ?? 1)))}`;
}

export const ownMark = ({ token, stack }: Owner, origin: Mark["origin"] = "Created"): string =>
  markText({ origin, token, stack });

/** What `takeOverFrom` has to say for that mark. A mark of format 2 has only its token. */
const nameOf = (mark: Mark, owner: Owner): string =>
  mark.stack ?? (keyOf(mark.token) === keyOf(owner.token) ? owner.stack : mark.token);

/** Says which stack `what` belongs to, and how to take it over. */
export function belongsTo(what: string, other: string, owner: Owner): Problem {
  const whose =
    other === owner.stack
      ? `a stack named ${other} whose state this is not: it was renamed, is in another backend or project, or is lost (see "Lost state" in docs/guides/operations.md)`
      : `the stack ${other}`;
  return problem(
    "another-stacks",
    say`${what} belongs to ${whose}. If that stack still exists and has not been updated with this release, do that first, or its destroy would still delete it. To take it over, run: ${command.set("takeOverFrom", other)}`,
  );
}

/** The user's records that are in the way, with the stacks that any of them belong to. */
export function inTheWay(records: ZoneRecord[], owner: Owner): string {
  const stacks = new Set(records.flatMap(({ comment }) => markIn(comment) ?? []).map((mark) => nameOf(mark, owner)));
  return describe(records) + (stacks.size > 0 ? `, marked by the stack ${[...stacks].join(" and ")}` : "");
}

/** `found` are the records at the wanted name, and the stack's own wherever it is now. */
export function planRecord(wanted: Wanted, found: ZoneRecord[], owner: Owner): RecordPlan {
  const { host, type, stored, fits } = wanted;
  const own = found.find(({ id }) => id === stored?.id);
  if (own && stored) return planOwn(wanted, own, stored, owner);
  const record = found.find(fits);
  const label = `The stack's ${type} record for ${stored?.host ?? host}`;
  if (!record) {
    if (!stored) return { standing: "free", claim: { comment: ownMark(owner) } };
    // Then it is no edit of the user's, and an up without a refresh would pass with the record missing.
    if (owner.isUnfinished)
      return {
        standing: "deleted",
        problem: problem("record-gone", say`${label} is gone, after a run that did not finish. ${REFRESH_FIRST}`),
      };
    return {
      standing: "deleted",
      claim: notesOf(stored),
      warning: say`${label} was deleted outside Pulumi. ${PUT_BACK}`,
    };
  }
  if (owner.recordIds.includes(record.id)) {
    const conflict = problem(
      "another-components",
      `The record for ${host} belongs to another component of this stack. If you renamed that one, give its old name in the option aliases.`,
    );
    return { standing: "another's", record, conflict };
  }
  const plan = planFound(wanted, record, owner);
  if (!stored || !plan.claim) return plan;
  // The engine would take an import in place of a stored record for a replacement.
  const message = say`${label} was deleted, and another is there now: ${describe([record])}. ${REFRESH_FIRST}`;
  return { standing: plan.standing, record, problem: problem("record-replaced", message) };
}

function planFound({ host, type, servedBy }: Wanted, record: ZoneRecord, owner: Owner): RecordPlan {
  const mark = markIn(record.comment);
  const imported = { ...notesOf(record), importId: record.id, adopted: mark?.origin !== "Created" };
  const marked = { ...imported, comment: ownMark(owner, mark?.origin ?? "Adopted") };
  if (mark?.token === owner.token && owner.hasBegun)
    return { standing: "leftover", record, claim: isOnlyMark(record.comment) ? marked : imported };
  const other = mark ? (mark.stack ?? servedBy ?? nameOf(mark, owner)) : servedBy;
  if (!other) return { standing: "user's", record };
  if (other !== owner.takeOverFrom)
    return { standing: "another's", record, conflict: belongsTo(`The ${type} record for ${host}`, other, owner) };
  const lost = record.comment && !isOnlyMark(record.comment) ? `, and replaces its comment "${record.comment}"` : "";
  const warning = `This takes the ${type} record for ${host} over from the stack ${other}${lost}. Leave its comment as it is until that stack is destroyed.`;
  return { standing: "taking over", record, claim: marked, warning };
}

function planOwn({ host, type, moves }: Wanted, record: ZoneRecord, stored: StoredRecord, owner: Owner): RecordPlan {
  const label = `The stack's ${type} record for ${stored.host}`;
  const successor = successorIn(record.comment, owner.token);
  if (successor)
    return {
      standing: "taken over",
      record,
      conflict: problem("taken-over", `${label} was taken over by the stack ${successor.stack}.`),
    };
  const plan: RecordPlan = { standing: "own", record, claim: { ...notesOf(record), isLive: true } };
  // After a refresh, the provider would replace it or rename it back.
  if (![stored.host, host].includes(record.name) || record.type !== type) {
    const message = say`${label} was edited into ${record.name} ${describe([record])}. In Cloudflare's dashboard, edit it back. Or delete it there and run: ${command.upRefresh}`;
    return { ...plan, problem: problem("record-edited", message) };
  }
  if ((!moves && record.content !== stored.content) || Boolean(record.proxied) !== Boolean(stored.proxied))
    return { ...plan, warning: say`${label} was changed outside Pulumi, to ${describe([record])}. ${PUT_BACK}` };
  // A mark of format 2, or of before the stack was renamed, gets today's name.
  const mark = isOnlyMark(record.comment) ? markIn(record.comment) : undefined;
  return mark ? { ...plan, claim: { ...plan.claim, comment: ownMark(owner, mark.origin) } } : plan;
}
