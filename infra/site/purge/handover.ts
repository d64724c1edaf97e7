// A new address may answer 403 or 404 for a while, and Netlify does not retry those. So its hooks wait.

import * as pulumi from "@pulumi/pulumi";
import { command } from "../../problems/commands.ts";
import { say } from "../../problems/message.ts";
import { Refusal } from "../../problems/refusal.ts";
import { renderForRun } from "../../problems/run.ts";
import type { Scope } from "../../state/scope.ts";
import type { History } from "../history.ts";
import type { SiteValues } from "../settings.ts";
import type { ZonePlan } from "../zone.ts";
import { type Endpoint, isWorkerUrl } from "./endpoint.ts";

const SWITCH_PATIENCE_MS = 300_000;
const FIRST_PATIENCE_MS = 120_000;

/** Whether state holds the other kind of endpoint. The engine deletes that last, and only if all went well. */
export const leavesEndpoint = ({ workerName, hasFunction }: History, usesWorker: boolean): boolean =>
  usesWorker ? hasFunction : workerName !== undefined;

/** What the hooks wait for, beside the endpoint itself. In a switch they stay with the old endpoint unless the new one is reached. */
export async function onceReached(
  created: Endpoint,
  { grantPublicAccess }: SiteValues,
  { worker, lookUps, history: { hookUrls } }: ZonePlan,
  scope: Scope,
): Promise<pulumi.Resource[]> {
  const { parent } = scope;
  const endpoint = worker ? "Worker" : "function";
  const isSwitch = hookUrls.some((old) => isWorkerUrl(old) !== Boolean(worker));
  if (isSwitch) {
    const [from, to] = worker ? ["google", "a Worker"] : ["cloudflare", "Google Cloud"];
    pulumi.log.warn(`This moves purging to ${to}. To keep it where it is, set purgeFrom to ${from}.`, parent);
  }
  const isNew = isSwitch || (worker && !hookUrls.includes(worker.url));
  if (!isNew || pulumi.runtime.isDryRun()) return [];

  const patienceMs = isSwitch ? SWITCH_PATIENCE_MS : FIRST_PATIENCE_MS;
  const unreached = await lookUps.awaitEndpoint(created, endpoint, patienceMs, parent);
  if (!unreached) return [];
  const found = `The new ${endpoint} is not reached at ${unreached.address}: ${unreached.seen}.`;
  if (!isSwitch) {
    pulumi.log.warn(
      renderForRun(say`${found} A deploy is not purged until it is. Check with: ${command.verify}`),
      parent,
    );
    return [];
  }
  const advice =
    worker || grantPublicAccess
      ? "Check that your network reaches it"
      : "Let Netlify call it, with the gcloud command in the warning";
  throw new Refusal(
    "endpoint-unreached",
    `${found} Netlify's hooks were not moved, so deploys are still purged. ${advice}, and run this again.`,
  );
}
