// A record is a stack's own if its id is in state. Its comment only helps to know one that never got there.
import * as cloudflare from "@pulumi/cloudflare";
import type * as pulumi from "@pulumi/pulumi";
import { unlessGone } from "../../support/api-error.ts";
import { type Connection, persist } from "./api.ts";
import { ConnectedResource } from "./connection.ts";
import { explain } from "./lookups.ts";
import { callRecord, type ZoneRecord } from "./record.ts";

export interface Ownership {
  /** The record that is to come into state. Never one that is there: the engine would delete it as replaced. */
  importId?: string;
  /** The record was the user's first, so it stays at destroy. */
  adopted: boolean;
  connection?: Connection;
}

type RecordArgs = cloudflare.DnsRecordArgs & { zoneId: string; proxied: boolean };

/** At destroy, the record is deleted only if it still says what `args` do. */
export function createOwnedRecord(
  name: string,
  args: RecordArgs,
  { importId, adopted, connection }: Ownership,
  opts: pulumi.CustomResourceOptions,
): cloudflare.DnsRecord {
  const { zoneId, name: host, content: target, proxied } = args;
  const record = new cloudflare.DnsRecord(name, args, {
    ...opts,
    deleteBeforeReplace: true,
    // The removal below deletes it.
    retainOnDelete: true,
    import: importId && `${zoneId}/${importId}`,
  });
  const removal = { zoneId, recordId: record.id, host, target, adopted, connection, ...(!proxied && { proxied }) };
  new ConnectedResource("cloudflare:Removal", "infra/clouds/cloudflare/removal.ts", `${name}-removal`, removal, {
    parent: opts.parent,
  });
  return record;
}

/** `found`, and the record with `ownId` wherever it is now. */
export async function withOwnRecord(
  found: ZoneRecord[],
  { zoneId, host, ownId }: { zoneId: string; host: string; ownId: string | undefined },
  connection: Connection,
): Promise<ZoneRecord[]> {
  if (!ownId || found.some(({ id }) => id === ownId)) return found;
  // Not through the provider, which logs an error for a record that is gone.
  const own = await unlessGone(persist(() => callRecord(connection, "GET", zoneId, ownId))).catch(
    explain(`the DNS records of ${host}`, "Zone / DNS / Read"),
  );
  return own ? [...found, { ...own, modifiedOn: own.modified_on }] : found;
}
