// The write of why --fix, through the usual diff, question and backup.
import type { CorsRule } from "../../../infra/cors/rule.ts";
import { Failure } from "../../support/command.ts";
import type { Arguments } from "../arguments.ts";
import { changeBucket, type Outcome } from "../change-bucket.ts";
import { merging } from "../plans.ts";
import { Store } from "../store.ts";
import { storeOptions } from "../store-options.ts";
import { talk } from "../terminal.ts";
import { changeOptions, outcomeAsJson, summary } from "../write-commands.ts";
import type { Report } from "./report.ts";
import { GOOGLE, knownPlace, placeUnder } from "./stores.ts";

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

/** Gives the outcome as --json shows it. */
export async function addRule(
  args: Arguments,
  report: Report,
  rule: CorsRule,
): Promise<Pick<Outcome, "status" | "error">> {
  try {
    const { store, bucket } = await target(args, report);
    talk(`Changing the bucket ${bucket} on ${store.endpoint ?? "AWS"}.`);
    const change = await changeBucket(store, bucket, merging([rule], store.identity), {
      ...changeOptions(args),
      needsConsent: true,
    });
    talk(`${bucket}: ${summary(change, store, args)}`);
    return { ...outcomeAsJson(change), status: change.status };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    talk(error.message);
    return { status: "failed", error: error.message };
  }
}
