// set-cors why: from the browser's error to its cause and fix.
import { plural, quote } from "../../../infra/support/text.ts";
import { type Arguments, bucketName, usageError } from "../arguments.ts";
import { requestFlags } from "../request-flags.ts";
import { normalEndpoint } from "../store-options.ts";
import { print, printJson, talk } from "../terminal.ts";
import { diagnose } from "./diagnose.ts";
import { fix } from "./fix.ts";
import { readEvidence } from "./input/read.ts";
import { isGuessedWrite, withLikelyMethod } from "./likely-method.ts";
import { type Report, reportJson, reportLines } from "./report.ts";
import { completeRequest, type FailingRequest, safeUrl } from "./request.ts";
import { isSigned } from "./signature.ts";
import { knownPlace, type Place, placeUnder } from "./stores.ts";

const MAX_REQUESTS = 10;

export async function why(args: Arguments): Promise<number> {
  const idle = ["yes", "dry-run"].find((flag) => args.has(flag) && !args.has("fix"));
  if (idle) throw usageError(`--${idle} applies only with --fix.`);
  const flags = requestFlags(args);
  const evidence = await readEvidence(args, flags.expose);
  const requests = distinct(evidence.map((one) => completeRequest(one, flags, args.value("origin"))));
  const hosts = new Set(requests.map(({ url }) => url.host));
  if (args.has("bucket") && args.has("fix") && hosts.size > 1)
    throw usageError(
      `--bucket names one bucket, and requests to ${[...hosts].join(" and ")} failed. Give the one request that you mean.`,
    );

  // A wrong --bucket is refused before any request is fixed.
  const placed = requests.slice(0, MAX_REQUESTS).map((request) => ({ request, place: placeOf(args, request.url) }));
  const results: { ok: boolean; json: object }[] = [];
  for (const { request, place } of placed) results.push(await explain(args, request, place));
  if (requests.length > MAX_REQUESTS)
    talk(
      `${plural(requests.length - MAX_REQUESTS, "more failing request")} not checked. Fix these, then record again.`,
    );
  const [first, ...others] = [...results.filter(({ ok }) => !ok), ...results.filter(({ ok }) => ok)];
  if (args.has("json"))
    printJson({ ...first?.json, ...(others.length > 0 && { others: others.map(({ json }) => json) }) });
  return first?.ok ? 0 : 1;
}

/** Many objects of one bucket fail alike, and one stands for them all. Stores come before other hosts. */
function distinct(requests: FailingRequest[]): FailingRequest[] {
  const kinds = new Map<string, FailingRequest>();
  for (const request of requests) {
    const { url, origin, method, headers, expose, credentials, seen } = request;
    const bucket = knownPlace(url)?.bucket ?? url.pathname.split("/").slice(1, -1)[0];
    const kind = JSON.stringify([
      url.origin,
      bucket,
      isSigned(url),
      origin,
      method,
      headers,
      expose,
      credentials,
      seen?.status,
    ]);
    if (!kinds.has(kind)) kinds.set(kind, request);
  }
  const rank = ({ url, seen }: FailingRequest): number => (knownPlace(url) ? 0 : seen?.stage ? 1 : 2);
  return [...kinds.values()].sort((a, b) => rank(a) - rank(b));
}

function placeOf(args: Arguments, url: URL): Partial<Place> {
  const [typedEndpoint, typedBucket] = [args.value("endpoint"), args.value("bucket")];
  const endpoint = typedEndpoint === undefined ? undefined : normalEndpoint(typedEndpoint);
  const own = endpoint ?? (process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL);
  const shown = knownPlace(url) ?? (own && URL.canParse(own) ? placeUnder(url, own) : undefined);
  const bucket = typedBucket === undefined ? shown?.bucket : bucketName(typedBucket);
  if (shown?.bucket && shown.bucket !== bucket)
    throw usageError(
      `--bucket names ${quote(bucket)}, but ${safeUrl(url)} is in the bucket ${quote(shown.bucket)}. Leave --bucket out.`,
    );
  return { ...shown, ...(endpoint && { endpoint }), bucket };
}

async function explain(
  args: Arguments,
  asGiven: FailingRequest,
  place: Partial<Place>,
): Promise<{ ok: boolean; json: object }> {
  const where = [knownPlace(asGiven.url)?.store, place.bucket && `bucket ${place.bucket}`].filter(Boolean).join(", ");
  if (!asGiven.seen?.policy) talk(`Asking ${asGiven.url.host}${where && ` (${where})`}, without keys or cookies.`);
  const request = await withLikelyMethod(asGiven, place);
  const show = (report: Report): { ok: boolean; json: object } => {
    if (!args.has("json")) print(reportLines(report, args.has("fix")).join("\n"));
    return { ok: report.finding.cause === "allowed", json: reportJson(report) };
  };
  const report = { request, place, finding: await diagnose(request) };
  const before = show(report);
  const { rule, cause } = report.finding;
  if (!args.has("fix") || before.ok) return before;
  if (!rule) {
    talk("Nothing was changed: --fix only adds to a bucket's rules, and that would not help here.");
    return before;
  }
  const { change, finding } = await fix(args, report, rule);
  const after = finding
    ? show({ request: { ...request, isMethodAssumed: isGuessedWrite(request) }, place, finding })
    : before;
  return { ok: after.ok, json: { ...after.json, causeBefore: cause, change } };
}
