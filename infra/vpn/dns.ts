// The record for `hostname` in the user's Cloudflare zone.

import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { connectionsOf } from "../clouds/cloudflare/connection.ts";
import { ADDRESS_TYPES, findRecords, findZone } from "../clouds/cloudflare/lookups.ts";
import { markIn } from "../clouds/cloudflare/mark.ts";
import { createBareRecord, createOwnedRecord, withOwnRecord } from "../clouds/cloudflare/owned-record.ts";
import type { ZoneRecord } from "../clouds/cloudflare/record.ts";
import { inTheWay, ownMark, planRecord, tokenFor } from "../clouds/cloudflare/record-plan.ts";
import { ownerOf, recordAt, removalAt, storedRecord } from "../clouds/cloudflare/stored-record.ts";
import { command } from "../problems/commands.ts";
import { joined, say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
import { sentValue } from "../state/monitor.ts";
import type { Scope } from "../state/scope.ts";
import type { Stored } from "../state/stored.ts";
import { componentKey } from "../support/component-key.ts";
import { isInline } from "../support/engine.ts";
import { DNS_SLOT } from "./children.ts";
import type { VpnValues } from "./settings.ts";

/** The least that Cloudflare allows. */
const TTL_SECONDS = 60;

/** Reserved for documentation, so nobody has it. */
const NO_ADDRESS = "192.0.2.1";

export type CreateRecord = (
  instance: aws.ec2.Instance,
  elasticIp: pulumi.Output<string> | undefined,
) => Promise<{ zoneId: string; id: pulumi.Output<string>; mark: string }>;

/** Refuses a name that is in use. */
export async function planHostname(
  scope: Scope,
  host: string,
  { elasticIp: isFixed, takeOverFrom }: VpnValues,
  stored: Stored,
): Promise<CreateRecord> {
  const { name, parent } = scope;
  const [zone, { connection, direct }] = await Promise.all([findZone(host, parent), connectionsOf(parent)]);
  const zoneId = zone.id;
  const earlier = storedRecord(stored, DNS_SLOT);
  const own = earlier?.zoneId === zoneId ? earlier : undefined;
  const removal = stored.child(removalAt(DNS_SLOT));
  const atHost = await findRecords(zoneId, host, ADDRESS_TYPES, parent);
  const found = await withOwnRecord(atHost, { zoneId, host, ownId: own?.id }, direct);
  const owner = ownerOf(stored, tokenFor(componentKey(name, "hostname"), takeOverFrom, found), takeOverFrom);
  scope.notes.token = owner.token;
  const fits = ({ type, comment }: ZoneRecord): boolean => type === "A" && markIn(comment) !== undefined;
  const plan = planRecord({ host, type: "A", stored: own, fits, moves: !isFixed }, found, owner);
  const rivals = atHost.filter((record) => record !== plan.record);
  const leave = removal
    ? "Remove hostname, or destroy this stack."
    : say`Take ${recordAt(DNS_SLOT).nameIn(name)} out of this state with ${command.stateDelete} and its URN, or Pulumi would delete it. Then remove hostname, or destroy this stack.`;
  const obstacle = plan.problem ?? plan.conflict;
  if (obstacle) {
    const message = joined([obstacle.message, plan.standing === "taken over" && leave], " ");
    throw new Refusal(obstacle.code, say`Nothing was changed: ${message}`);
  }
  if (rivals.length > 0) {
    throw new Refusal(
      "record-exists",
      `Nothing was changed: ${host} already has a record (${inTheWay(rivals, owner)}) that this stack does not own. Set hostname to an unused name, or delete that record in Cloudflare's dashboard.`,
    );
  }
  if (zone.status !== "active") {
    throw new Refusal(
      "zone-inactive",
      `Nothing was changed: the zone ${zone.name} is ${zone.status}, so clients could not look ${host} up. Move its name servers to Cloudflare, and run this again once it is active.`,
    );
  }
  if (plan.warning) scope.warn([plan.warning]);
  const mark = ownMark(owner);
  // Format 2 gave the record neither a mark nor a removal.
  const comment = removal || plan.warning ? plan.claim?.comment : (plan.claim?.comment ?? mark);
  const isBare = isInline() && stored.childrenOf("pulumi-nodejs:").size === 0 && !plan.claim?.importId;

  return async (instance, elasticIp) => {
    // Without an Elastic IP, each `vpn start` sets the address. Pulumi does so only for a new name, instance or type.
    const serves = elasticIp ? undefined : pulumi.interpolate`${host} ${instance.id} ${instance.instanceType}`;
    const isSame = serves && plan.standing === "own" && removal?.serves === (await sentValue(serves));
    const content = elasticIp ?? (isSame && removal ? removal.target : addressNow(instance, parent));
    // Cloudflare's proxy carries only HTTP.
    const args = { zoneId, name: host, type: "A", content, proxied: false, ttl: TTL_SECONDS, comment };
    const keep = { ignoreChanges: ["content", "comment"] };
    const record = isBare
      ? createBareRecord(scope, DNS_SLOT, args, { ...(serves && keep), replacementTrigger: serves ?? host })
      : createOwnedRecord(scope, DNS_SLOT, args, { ...plan.claim, comment, connection, serves }, isSame ? keep : {});
    return { zoneId, id: record.id, mark };
  };
}

/** The address in state is somebody else's once the server has been stopped. */
function addressNow(instance: aws.ec2.Instance, parent: pulumi.Resource): pulumi.Output<string> {
  const filters = [{ name: "instance-id", values: [instance.id] }];
  return aws.ec2
    .getInstancesOutput({ filters, instanceStateNames: ["running"] }, { parent })
    .apply(({ publicIps }) => publicIps?.[0] ?? NO_ADDRESS);
}
