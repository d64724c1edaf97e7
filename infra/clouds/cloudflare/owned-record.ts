// A record that a stack owns. Cloudflare's provider writes it, and two small resources around it delete it.
import * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
import { DynamicResource } from "../../providers/resource.ts";
import type { Scope } from "../../state/scope.ts";
import { unlessGone } from "../../support/api-error.ts";
import { type Connection, retry } from "./api.ts";
import { DNS_EDIT, recordsProbe } from "./connection.ts";
import { explain } from "./lookups.ts";
import { callRecord, type ZoneRecord } from "./record.ts";
import type { Claim } from "./record-plan.ts";
import { recordAt, removalAt } from "./stored-record.ts";

export interface Ownership extends Claim {
  connection?: Connection;
  /** For a record whose content follows something else: what that is. */
  serves?: pulumi.Input<string>;
}

type RecordArgs = cloudflare.DnsRecordArgs & { zoneId: string; proxied: boolean };

const IN_USE = { because: "its name would lead nowhere meanwhile, and an update can change all of it" };

/** At destroy, the record is deleted only if it still says what `args` do. Needs the token in the scope's notes. */
export function createOwnedRecord(
  scope: Scope,
  slot: string,
  args: RecordArgs,
  { comment, tags, importId, adopted = false, isLive, connection, serves }: Ownership,
  more: pulumi.CustomResourceOptions = {},
): cloudflare.DnsRecord {
  const name = recordAt(slot).nameIn(scope.name);
  const { zoneId, name: host, type, content: target, proxied } = args;
  const made = { zoneId, host, type, target, proxied, adopted, token: scope.notes.token, connection };
  // Stored first, since an up can end after Cloudflare has made the record and before its removal is stored.
  const claim = adopted ? [] : [new DynamicResource("cloudflare:Removal", `${name}-claim`, made, scope.replaceable())];
  const opts = pulumi.mergeOptions(more, {
    dependsOn: claim,
    retainOnDelete: true,
    import: importId && `${zoneId}/${importId}`,
  });
  const record = new cloudflare.DnsRecord(
    name,
    { ...args, comment, tags },
    isLive ? scope.precious(IN_USE, opts) : scope.replaceable(opts),
  );
  const removal = { ...made, recordId: record.id, serves };
  new DynamicResource("cloudflare:Removal", removalAt(slot).nameIn(scope.name), removal, scope.replaceable());
  const { method, path } = recordsProbe(zoneId);
  if (!adopted) scope.destroyAlsoNeeds({ connection, cloudflare: { [DNS_EDIT]: { method, path } } });
  return record;
}

/** For a program that may not be able to start the dynamic provider. Destroy deletes this record, whatever it says by then. */
export function createBareRecord(
  scope: Scope,
  slot: string,
  args: RecordArgs,
  more: pulumi.CustomResourceOptions,
): cloudflare.DnsRecord {
  return new cloudflare.DnsRecord(recordAt(slot).nameIn(scope.name), args, scope.deletedFirst(more));
}

/** `found`, and the record with `ownId` wherever it is now. */
export async function withOwnRecord(
  found: ZoneRecord[],
  { zoneId, host, ownId }: { zoneId: string; host: string; ownId: string | undefined },
  connection: Connection,
): Promise<ZoneRecord[]> {
  if (!ownId || found.some(({ id }) => id === ownId)) return found;
  // Not through the provider, which logs an error for a record that is gone.
  const own = await unlessGone(retry(() => callRecord(connection, "GET", zoneId, ownId))).catch(
    explain(`the DNS records of ${host}`, "Zone / DNS / Read"),
  );
  return own ? [...found, { ...own, modifiedOn: own.modified_on }] : found;
}
