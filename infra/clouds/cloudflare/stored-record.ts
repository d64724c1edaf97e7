// An owned record in state. This loads without Cloudflare's SDK, which a stack with no record may lack.
import { getStack } from "@pulumi/pulumi";
import { z } from "zod";
import { dynamicType } from "../../providers/resource.ts";
import { type Child, child } from "../../state/child.ts";
import { DESTROY_CHECK } from "../../state/scope.ts";
import type { Stored } from "../../state/stored.ts";
import type { Owner, StoredRecord } from "./record-plan.ts";

const record = z.object({
  id: z.string(),
  zoneId: z.string(),
  name: z.string(),
  content: z.string(),
  proxied: z.boolean().nullish(),
  comment: z.string().nullish(),
  tags: z.array(z.string()).nullish(),
});

const removal = z.object({ recordId: z.string(), host: z.string(), target: z.string(), serves: z.string().optional() });

/** `slot` is the end of the record's name in state. */
export const recordAt = (slot: string): Child<z.output<typeof record>> =>
  child("cloudflare:index/dnsRecord:DnsRecord", slot, record);

export const removalAt = (slot: string): Child<z.output<typeof removal>> =>
  child(dynamicType("cloudflare:Removal"), `${slot}-removal`, removal);

export function storedRecord(stored: Stored, slot: string): (StoredRecord & { zoneId: string }) | undefined {
  const found = stored.child(recordAt(slot));
  return found && { ...found, host: stored.child(removalAt(slot))?.host ?? found.name };
}

/** `token` counts only for a component that has stored none. */
export function ownerOf(stored: Stored, token: string, takeOverFrom: string | undefined): Owner {
  return {
    token: stored.notes.token ?? token,
    stack: getStack(),
    hasBegun: stored.notes.token !== undefined || (!stored.notes.format && stored.childrenOf("").size > 0),
    isUnfinished: stored.notes.format !== undefined && !stored.child(DESTROY_CHECK),
    takeOverFrom,
    recordIds: stored.siblingsOfType(recordAt("")).map(([, { id }]) => id),
  };
}
