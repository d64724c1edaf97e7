// set-cors test: would a browser's request be allowed, and if not, why?
import { type CorsRequest, describeRequest, judge, type Verdict } from "../../infra/cors/match.ts";
import { printable, quote } from "../../infra/support/text.ts";
import { bucketUrl } from "../stacks/cors/bucket-url.ts";
import { Failure } from "../support/command.ts";
import { type Arguments, usageError } from "./arguments.ts";
import { requireStorable, rulesFromFile } from "./input.ts";
import { loadSigned } from "./lazy.ts";
import { requestFlags } from "./request-flags.ts";
import { storeOptions } from "./store-options.ts";
import { paint, print, printJson, talk } from "./terminal.ts";

const CACHE_HINT =
  'If a browser still fails, it or a CDN may have cached a response that was fetched without Origin, as by an <img>, and so has no Vary. Add crossorigin to the tag, or fetch with {cache: "reload"}.';

function requestOf(args: Arguments): CorsRequest {
  const origin = args.value("origin");
  if (!origin) throw usageError("test needs --origin, as the browser sends it: https://example.com.");
  const { method = "GET", headers, expose, credentials } = requestFlags(args);
  return {
    origin,
    method,
    headers: headers.map(([name]) => name),
    ...(expose.length > 0 && { expose }),
    ...(credentials && { credentials }),
  };
}

function headline(allowed: boolean, request: CorsRequest): string {
  return `${allowed ? paint("green", "Allowed") : paint("red", "Refused")}: ${describeRequest(request)}`;
}

function explanation({ rule, misses, fix }: Verdict): string[] {
  return [
    ...misses.map((miss) => `  rule ${miss.rule} ${miss.reasons.join(", and ")}`),
    ...(rule ? [`  rule ${rule} matches`] : misses.length === 0 ? ["  there are no CORS rules"] : []),
    ...(fix ? [fix] : []),
  ];
}

export async function testCommand(args: Arguments): Promise<number> {
  const request = requestOf(args);
  const file = args.value("file");
  if ((file === undefined) === (args.operands.length === 0)) throw usageError("test takes either a bucket or --file.");
  const { lines, ...result } = file === undefined ? await testBucket(args, request) : await testFile(file, request);
  if (args.has("json")) printJson({ ...result, request });
  else print([headline(result.allowed, request), ...lines].join("\n"));
  return result.allowed ? 0 : 1;
}

type Result = Partial<Verdict> & { allowed: boolean; lines: string[]; preflight?: object };

async function testFile(file: string, request: CorsRequest): Promise<Result> {
  const found = await rulesFromFile(file);
  if (found.rules.length > 0) requireStorable(found);
  const verdict = judge(found.rules, request);
  return { ...verdict, lines: explanation(verdict) };
}

async function testBucket(args: Arguments, request: CorsRequest): Promise<Result> {
  if (/[^ -~]/.test(request.origin))
    throw usageError(`The origin ${quote(request.origin)} cannot be sent in a header. Give its ASCII form.`);
  const bucket = args.bucket();
  const options = storeOptions(args);
  const store = await loadSigned().Store.open(options);
  let unread: Failure | undefined;
  // The preflight needs no keys. They only add the reason.
  const verdict = await store.read(bucket).then(
    (rules) => judge(rules, request),
    (error: unknown) => {
      if (!(error instanceof Failure)) throw error;
      unread = error;
      return undefined;
    },
  );
  const send = loadSigned().preflight;
  let preflight = await send(store.urlOf(bucket), request);
  // The region was our own guess, and the user's site has the right one.
  if (preflight.region && !preflight.allowed && options.region === undefined && store.endpoint === undefined) {
    const regional = bucketUrl(bucket, preflight.region);
    if (regional !== preflight.url) preflight = await send(regional, request);
  }
  // Some stores list exposed headers only on the real answer, so then the rules decide.
  if (verdict?.allowed && request.expose && !preflight.allowed && !preflight.headers["access-control-expose-headers"])
    preflight = await send(preflight.url, { ...request, expose: [] });
  if (unread) talk(`The rules could not be read to explain the answer. ${unread.message}`);
  const lines = [
    `  ${preflight.url} answered${preflight.reason ? `: ${preflight.reason}` : ` HTTP ${preflight.status}`}`,
    ...Object.entries(preflight.headers).map(([name, value]) => printable(`    ${name}: ${value}`)),
    ...(verdict ? explanation(verdict) : []),
  ];
  const isRedirect = preflight.status >= 300 && preflight.status < 400;
  if (verdict && verdict.allowed !== preflight.allowed && !isRedirect) {
    lines.push(
      "The store's answer differs from its rules. A change can take a minute to apply, and Ceph tries only the first rule that has the origin.",
    );
  }
  if (preflight.allowed) talk(CACHE_HINT);
  return { ...verdict, allowed: preflight.allowed, preflight, lines };
}
