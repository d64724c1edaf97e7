// why --fix: merges the missing rule into the bucket's, and asks again.
import { setTimeout as sleep } from "node:timers/promises";
import type { CorsRule } from "../../../infra/cors/rule.ts";
import { shellWord } from "../../../infra/support/text.ts";
import { Failure } from "../../support/command.ts";
import type { Arguments } from "../arguments.ts";
import { changeBucket, type Outcome } from "../change-bucket.ts";
import { merging } from "../plans.ts";
import { Store } from "../store.ts";
import { storeOptions } from "../store-options.ts";
import { talk } from "../terminal.ts";
import { changeOptions, outcomeAsJson, summary } from "../write-commands.ts";
import { diagnose, isRead } from "./diagnose.ts";
import type { Finding } from "./finding.ts";
import type { Report } from "./report.ts";
import type { FailingRequest } from "./request.ts";
import { GOOGLE, knownPlace, placeUnder } from "./stores.ts";

/** R2 takes up to 30 seconds to apply a change that it already shows. */
const PATIENCE_MS = 35_000;

/** Keys sign only for a store that the user named, or for a known store's own domain. Never for the pasted host. */
async function target(args: Arguments, { request: { url }, place }: Report): Promise<{ store: Store; bucket: string }> {
  const options = storeOptions(args);
  const known = options.endpoint === undefined ? knownPlace(url) : undefined;
  if (known?.store === GOOGLE) throw new Failure(`--fix cannot change ${GOOGLE}. Use gcloud, as above.`);
  const store = await Store.open(
    known
      ? { ...options, endpoint: known.endpoint, region: options.region ?? known.region, ignoreConfiguredEndpoint: true }
      : options,
  );
  // A URL's first folder is a bucket only on the very store that will be changed.
  const under = store.endpoint === undefined ? undefined : placeUnder(url, store.endpoint);
  const bucket = args.has("bucket") || knownPlace(url) ? place?.bucket : under?.bucket;
  if (bucket) return { store, bucket };
  throw new Failure(
    `--fix does not know the bucket behind ${url.host}, and signs no request for a host that only the input names. If that host is your store, give it as --endpoint. If it is a CDN or your own domain, give --bucket.`,
  );
}

export async function fix(
  args: Arguments,
  report: Report,
  rule: CorsRule,
): Promise<{ change: object; finding?: Finding }> {
  let change: Outcome;
  try {
    const { store, bucket } = await target(args, report);
    talk(`Changing the bucket ${bucket} on ${store.endpoint ?? "AWS"}.`);
    change = await changeBucket(store, bucket, merging([rule], store.identity), {
      ...changeOptions(args),
      needsConsent: true,
    });
    const endpoint = store.endpoint ? ` --endpoint ${shellWord(store.endpoint)}` : "";
    talk(`${bucket}: ${summary(change, `set-cors undo ${bucket}${endpoint}`)}`);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    talk(error.message);
    return { change: { status: "failed", error: error.message } };
  }
  if (change.status !== "changed" && change.status !== "unchanged") return { change: outcomeAsJson(change) };
  // What the browser saw is now in the past.
  const request = { ...report.request, isMethodAssumed: false, seen: undefined };
  return {
    change: outcomeAsJson(change),
    finding: await askAgain(request, change.status === "changed" ? PATIENCE_MS : 0),
  };
}

async function askAgain(request: FailingRequest, patienceMs: number): Promise<Finding> {
  const deadline = Date.now() + patienceMs;
  for (let pause = 250; ; pause = Math.min(pause * 2, 4000)) {
    const finding = await diagnose(request);
    if (!finding.rule) return finding;
    if (Date.now() >= deadline) return stillFailing(request, finding);
    if (pause === 1000) talk("Waiting for the store to apply the change...");
    await sleep(pause);
  }
}

function stillFailing(request: FailingRequest, finding: Finding): Finding {
  if (finding.cause === "header-not-exposed" && !isRead(request)) {
    return {
      cause: "unknown",
      problem: `The rules expose ${request.expose.join(", ")} now, but this store's preflights do not show it. Only a ${request.method} could tell.`,
      fix: "Try again in the browser.",
    };
  }
  return {
    ...finding,
    rule: undefined,
    fix:
      finding.fix ??
      "The bucket's rules allow it now. Check that the URL leads to this bucket, and purge any CDN in front of it.",
  };
}
