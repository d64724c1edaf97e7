import * as pulumi from "@pulumi/pulumi";
import { sentValue } from "../../state/monitor.ts";
import { type Endpoint, untilReached } from "./endpoint.ts";

/** Waits for a new endpoint, which messages call `kind`, to answer. If it does not in time, this gives what was seen last. */
export async function awaitEndpoint(
  { url, ready }: Endpoint,
  kind: string,
  patienceMs: number,
  parent: pulumi.Resource,
): Promise<{ address: string; seen: string } | undefined> {
  const address = await sentValue(pulumi.all([url, ready.id]).apply(([known]) => known));
  // The endpoint failed, or --target left it out.
  if (typeof address !== "string" || address === pulumi.runtime.unknownValue) return undefined;
  pulumi.log.info(`Waiting for the ${kind} to answer at ${address}`, parent);
  const seen = await untilReached(process.env.WEBHOOK_PROBE_URL ?? address, kind, patienceMs);
  return seen === undefined ? undefined : { address, seen };
}
