// Decides what to do about the records that SES needs at one name. No record of the user's is ever changed.
import { notesOf, type ZoneRecord } from "../clouds/cloudflare/record.ts";
import { plainContent } from "../support/dns.ts";
import { quote } from "../support/text.ts";
import { clashes, type FoundRecord, type MailRecord, type Records, serves } from "./records.ts";

export interface StoredRecord extends Pick<ZoneRecord, "id" | "content" | "comment" | "tags"> {
  /** Where the stack put it. A refresh does not change this. */
  host: string;
  proxied?: boolean | null;
}

export interface Claim {
  comment?: string;
  tags?: string[];
  importId?: string;
}

export interface NamePlan {
  /** The records that the stack is to own. Any other is there already, or has no room. */
  claims: Map<string, Claim>;
  /** The user's records that are in the way. */
  rivals: ZoneRecord[];
  problems: string[];
  warnings: string[];
}

export const describe = (records: FoundRecord[]): string =>
  records
    .map(({ type, content, proxied }) => `${proxied ? "proxied " : ""}${type} ${quote(plainContent(type, content))}`)
    .join(", ");

/** `found` are the records at that name, and the stack's own wherever they are now. `mark` is a new record's comment. */
export function planName(
  wanted: Records,
  found: ZoneRecord[],
  storedAt: (slot: string) => StoredRecord | undefined,
  mark: string,
): NamePlan {
  const slots = Object.entries(wanted).map(([slot, record]) => {
    const stored = storedAt(slot);
    const own = found.find(({ id }) => id === stored?.id);
    return { slot, record, stored, own, holder: own ?? found.find((other) => serves(other, record)) };
  });
  const rivals = found.filter(
    (other) => !slots.some(({ holder }) => holder === other) && slots.some(({ record }) => clashes(other, record)),
  );
  const plan: NamePlan = { claims: new Map(), rivals, problems: [], warnings: [] };
  for (const { slot, record, stored, own, holder } of slots) {
    if (own && stored) {
      plan.claims.set(slot, notesOf(own));
      reportEdit(record, own, stored, plan);
    } else if (holder) {
      // An interrupted up made it, and never got it into state.
      if (!stored && holder.comment === mark) plan.claims.set(slot, { ...notesOf(holder), importId: holder.id });
    } else if (rivals.length === 0) {
      plan.claims.set(slot, stored ? notesOf(stored) : { comment: mark });
      if (stored) plan.warnings.push(`${labelOf(record, stored)} was deleted outside Pulumi. ${PUT_BACK}`);
    }
  }
  return plan;
}

const PUT_BACK = "To put it back, run: pulumi up --refresh";

const labelOf = ({ type }: MailRecord, { host }: StoredRecord): string => `The stack's ${type} record for ${host}`;

function reportEdit(wanted: MailRecord, own: ZoneRecord, stored: StoredRecord, { problems, warnings }: NamePlan): void {
  const label = labelOf(wanted, stored);
  // After a refresh, the provider would replace it or rename it back.
  if (own.name !== stored.host || own.type !== wanted.type) {
    problems.push(
      `${label} was edited into ${own.name} ${describe([own])}. In Cloudflare's dashboard, edit it back. Or delete it there and run: pulumi up --refresh`,
    );
  } else if (own.content !== stored.content || Boolean(own.proxied) !== Boolean(stored.proxied)) {
    warnings.push(`${label} was changed outside Pulumi, to ${describe([own])}. ${PUT_BACK}`);
  }
}
