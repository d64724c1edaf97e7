// The zone's whole cache ruleset, which a site only reads.
import * as cloudflare from "@pulumi/cloudflare";
import { getVersion } from "@pulumi/cloudflare/utilities.js";
import * as pulumi from "@pulumi/pulumi";
import messages, { type ReadResourceResponse } from "@pulumi/pulumi/proto/resource_pb.js";
import { Refusal } from "../problems/refusal.ts";
import { callMonitor, Struct, sentValue } from "../state/monitor.ts";
import { whenKnown } from "../state/stored.ts";
import { messageOf } from "../support/text.ts";
import { CACHE_PHASE } from "./cache-rules.ts";
import { RULESET } from "./children.ts";

/** Never for a ruleset that state holds as managed: this id differs from the stored one, so the engine would delete it. */
export function readRuleset(
  name: string,
  zoneId: string,
  id: pulumi.Input<string>,
  opts: pulumi.CustomResourceOptions,
): cloudflare.Ruleset {
  const ruleset = cloudflare.Ruleset.get(
    RULESET.nameIn(name),
    pulumi.interpolate`zones/${zoneId}/${id}`,
    undefined,
    opts,
  );
  // The SDK would give the whole import id as the ruleset's.
  return Object.assign(ruleset, { id: ruleset.id.apply((importId) => importId.replace(/.*\//, "")) });
}

/**
 * In state of format 1 the stack manages the ruleset. Reading it under the same name and id ends that, and deletes
 * nothing. The provider then needs the id among the properties too, where `Ruleset.get` will not put it.
 */
export async function releaseRuleset(
  name: string,
  zoneId: string,
  id: string,
  parent: pulumi.Resource,
): Promise<cloudflare.Ruleset> {
  const provider = parent.getProvider(RULESET.type);
  const request = new messages.ReadResourceRequest()
    .setType(RULESET.type)
    .setName(RULESET.nameIn(name))
    .setId(id)
    .setProperties(Struct.fromJavaScript({ id, zoneId }))
    .setParent(await whenKnown(parent.urn))
    .setProvider(provider ? `${await whenKnown(provider.urn)}::${await sentValue(provider.id)}` : "")
    .setVersion(getVersion())
    .setAcceptsecrets(true);
  const response = await callMonitor<ReadResourceResponse>((monitor, answer) =>
    monitor.readResource(request, answer),
  ).catch((error: unknown) => {
    throw new Refusal(
      "cloudflare-unreadable",
      `Nothing was changed: cannot read the cache ruleset. Run this again.\n  ${messageOf(error)}`,
    );
  });
  // With a URN the SDK takes what the engine has just read, and ignores the arguments.
  const ignored = { kind: "zone", name: "", phase: CACHE_PHASE };
  return new cloudflare.Ruleset(RULESET.nameIn(name), ignored, { urn: response.getUrn() });
}
