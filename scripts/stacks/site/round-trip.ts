import { messageOf } from "../../../infra/support/text.ts";
import type { Rehearsed } from "../../rehearsal/part.ts";
import type { Sandbox } from "../../rehearsal/sandbox.ts";
import { deliveryOf, type StoredHook } from "../../rehearsal/stand-ins/netlify.ts";
import { Failure } from "../../support/command.ts";
import { deployedFunction, type RunningEndpoint, startFunction } from "./purge-function.ts";
import { untilPurged } from "./queue-status.ts";
import { hasRuntimes } from "./runtimes.ts";

type Tried = NonNullable<Rehearsed["tried"]>;

/** Delivers webhooks as the registered hook would to the code that was deployed, and tells what happened. */
export async function webhookRoundTrip(sandbox: Sandbox, hook: StoredHook): Promise<Tried> {
  if (!hasRuntimes())
    return { step: "webhook", result: "not tried, because its runtimes are not installed", details: "" };
  const worker = sandbox.cloudflare.workers.at(hook.data.url);
  if (!worker) {
    const running = await startFunction(deployedFunction(sandbox.account, hook.data.url));
    return deliver(running, hook, "function under Google's framework").finally(running.stop);
  }
  const running = await import("./purge-worker.ts").then(({ startWorker }) => startWorker(worker)).catch(messageOf);
  if (typeof running !== "string") return deliver(running, hook, "Worker in workerd").finally(running.stop);
  // It has no build for some systems that run Pulumi well.
  return { step: "webhook", result: "not tried, because workerd does not start here", details: `\n${running}\n` };
}

async function deliver(running: RunningEndpoint, hook: StoredHook, what: string): Promise<Tried> {
  const deliveries = {
    "a forged delivery": await deliveryOf({ ...hook, data: { ...hook.data, signature_secret: "guessed" } }),
    "a deploy preview": await deliveryOf(hook, { context: "deploy-preview" }),
    "a production deploy": await deliveryOf(hook),
  };
  const lines = [`\nThe deployed ${what}, between stand-ins for Netlify and Cloudflare:`];
  for (const [kind, delivery] of Object.entries(deliveries)) {
    const response = await fetch(running.url, delivery);
    const answer = await response.text();
    lines.push(`  ${kind}: ${response.status} ${answer}`);
    if (answer === "queued") await untilPurged(running.url, hook.data.signature_secret ?? "");
  }
  lines.push(...running.purges.map(({ url, body }) => `  purge received: ${url} ${body}`), "");
  const details = lines.join("\n");
  if (running.purges.length !== 1) throw new Failure(`${details}There should have been exactly one purge.`);
  const result = "1 purge from 3 deliveries: a forged one, a deploy preview and a production deploy";
  return { step: "webhook", result, details };
}
