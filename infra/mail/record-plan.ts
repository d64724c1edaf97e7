// What mail adds to the rules of ownership: it uses a record that does the job, and never changes one of the user's.

import type { ZoneRecord } from "../clouds/cloudflare/record.ts";
import { type Claim, type Owner, planRecord } from "../clouds/cloudflare/record-plan.ts";
import type { Message } from "../problems/message.ts";
import type { Problem } from "../problems/problem.ts";
import type { History } from "./history.ts";
import { clashes, type Records, serves } from "./records.ts";

export interface NamePlan {
  /** The records that the stack is to own. Any other is there already, or has no room. */
  claims: Map<string, Claim>;
  /** The records of others that are in the way. */
  rivals: ZoneRecord[];
  problems: Problem[];
  warnings: Message[];
}

/** `found` are the records at that name, and the stack's own wherever they are now. */
export function planName(wanted: Records, found: ZoneRecord[], history: History, owner: Owner): NamePlan {
  const slots = Object.entries(wanted).map(([slot, needed]) => {
    const fits = (other: ZoneRecord): boolean => serves(other, needed);
    const stored = history.record(slot);
    return { slot, needed, ...planRecord({ host: needed.name, type: needed.type, stored, fits }, found, owner) };
  });
  const rivals = found.filter(
    (other) => !slots.some(({ record }) => record === other) && slots.some(({ needed }) => clashes(other, needed)),
  );
  const plan: NamePlan = { claims: new Map(), rivals, problems: [], warnings: [] };
  for (const { slot, record, claim, conflict, problem, warning } of slots) {
    if (!record && rivals.length > 0) continue;
    if (claim) plan.claims.set(slot, claim);
    if (problem) plan.problems.push(problem);
    if (warning) plan.warnings.push(warning);
    // A stack that is deployed goes on working with the other's record, for as long as that lasts.
    if (conflict && history.configurationSet) plan.warnings.push(conflict.message);
    else if (conflict) plan.problems.push(conflict);
  }
  return plan;
}
