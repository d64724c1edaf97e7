// The record for `hostname` in the user's Cloudflare zone.
import * as aws from "@pulumi/aws";
import * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { ADDRESS_TYPES, findRecords, findZone } from "../clouds/cloudflare/lookups.ts";
import { RECORD } from "../clouds/cloudflare/record.ts";
import type { Stored } from "../state/stored.ts";
import { Refusal } from "../support/refusal.ts";
import { quote } from "../support/text.ts";

/** The least that Cloudflare allows. */
const TTL_SECONDS = 60;

/** Reserved for documentation, so nobody has it. */
const NO_ADDRESS = "192.0.2.1";

export type CreateRecord = (
  instance: aws.ec2.Instance,
  elasticIp: pulumi.Output<string> | undefined,
) => { zoneId: string; id: pulumi.Output<string> };

/** Refuses a name that is in use. */
export async function planRecord(
  name: string,
  hostname: string,
  stored: Stored,
  parent: pulumi.Resource,
): Promise<CreateRecord> {
  const zone = await findZone(hostname, parent);
  const own = stored.child(RECORD, `${name}-dns`, z.object({ id: z.string() }));
  const foreign = (await findRecords(zone.id, hostname, ADDRESS_TYPES, parent)).find(({ id }) => id !== own?.id);
  if (foreign) {
    throw new Refusal(
      `Nothing was changed: ${hostname} already has a record (${foreign.type} ${quote(foreign.content)}) that this stack does not own. Set hostname to an unused name, or delete that record in Cloudflare's dashboard.`,
    );
  }
  if (zone.status !== "active") {
    throw new Refusal(
      `Nothing was changed: the zone ${zone.name} is ${zone.status}, so clients could not look ${hostname} up. Move its name servers to Cloudflare, and run this again once it is active.`,
    );
  }
  return (instance, elasticIp) => {
    const record = new cloudflare.DnsRecord(
      `${name}-dns`,
      {
        zoneId: zone.id,
        name: hostname,
        type: "A",
        content: elasticIp ?? addressNow(instance, parent),
        // Cloudflare's proxy carries only HTTP.
        proxied: false,
        ttl: TTL_SECONDS,
      },
      {
        parent,
        // Each `vpn start` sets it.
        ignoreChanges: elasticIp ? [] : ["content"],
        // A new instance or type has a new address. For a new name, an update would bring back the one in state.
        replacementTrigger: elasticIp
          ? hostname
          : pulumi.interpolate`${hostname} ${instance.id} ${instance.instanceType}`,
        deleteBeforeReplace: true,
      },
    );
    return { zoneId: zone.id, id: record.id };
  };
}

/** The address in state is somebody else's once the server has been stopped. */
function addressNow(instance: aws.ec2.Instance, parent: pulumi.Resource): pulumi.Output<string> {
  const filters = [{ name: "instance-id", values: [instance.id] }];
  return aws.ec2
    .getInstancesOutput({ filters, instanceStateNames: ["running"] }, { parent })
    .apply(({ publicIps }) => publicIps?.[0] ?? NO_ADDRESS);
}
