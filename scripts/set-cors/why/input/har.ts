// Picks out of a HAR the requests that failed as cross-origin requests.
import { isRecord } from "../../../../infra/support/records.ts";
import type { Answer } from "../../../stacks/cors/ask.ts";
import { answerFault, hiddenBy, preflightFault } from "../../../stacks/cors/cors-check.ts";
import { headersToRead, originOf } from "../request.ts";
import { type Evidence, fromCapture, type Header, InputError } from "./evidence.ts";
import { harEntries } from "./har-entries.ts";

interface Entry extends Evidence {
  origin: string;
  method: string;
  isPreflight: boolean;
  answer: Answer;
  /** Chrome's name for the failure. Null if it had none, and undefined from other browsers. */
  error: unknown;
  fromCache: boolean;
}

const fieldsOf = (value: unknown): Record<string, unknown> => (isRecord(value) ? value : {});

function headersOf(message: Record<string, unknown>): Header[] {
  const list: unknown[] = Array.isArray(message.headers) ? message.headers : [];
  return list.map(fieldsOf).map(({ name, value }) => [String(name).toLowerCase(), String(value)]);
}

/** Undefined for what is not a request in CORS mode to another origin. */
function crossOriginEntry(value: unknown): Entry | undefined {
  const { request, response, _resourceType, _fromCache } = fieldsOf(value);
  const [asked, got] = [fieldsOf(request), fieldsOf(response)];
  const [url, method, headers] = [String(asked.url), String(asked.method).toUpperCase(), headersOf(asked)];
  const sent = new Map(headers.map(([name, text]) => [name, text]));
  // Chrome records neither Origin nor Sec-Fetch-Mode for a request that never left.
  const mode =
    sent.get("sec-fetch-mode") ??
    (sent.has("origin") || /^(fetch|xhr|font)$/.test(String(_resourceType)) ? "cors" : undefined);
  const lacksOrigin =
    /^(image|script|stylesheet|media)$/.test(String(_resourceType)) && got._error === "net::ERR_FAILED";
  if (!/^https?:/.test(url) || !URL.canParse(url) || (mode ? mode !== "cors" : !lacksOrigin)) return undefined;
  const evidence = fromCapture(url, method, headers);
  const origin = originOf(evidence.origin ?? "");
  if (origin === undefined || origin === new URL(url).origin) return undefined;
  const answered = new Map<string, string>();
  for (const [name, text = ""] of headersOf(got)) {
    if (/^(access-control-|x-amz-request-id)/.test(name))
      answered.set(name, answered.has(name) ? `${answered.get(name)}, ${text}` : text);
    else answered.set(name, "");
  }
  return {
    ...evidence,
    origin,
    method: evidence.method ?? method,
    credentials: evidence.credentials || (Array.isArray(asked.cookies) && asked.cookies.length > 0),
    isPreflight: method === "OPTIONS" && sent.has("access-control-request-method"),
    answer: { status: Math.max(Number(got.status) || 0, 0), headers: Object.fromEntries(answered) },
    error: got._failureText ?? got._error,
    fromCache: Boolean(_fromCache),
  };
}

const keyOf = ({ method, origin, url }: Entry): string => `${method} ${origin} ${url}`;

/** `expose` names headers that the script needs, so that an answer which hides one counts as failed. */
export function readHar(bytes: Buffer, expose: string[]): Evidence[] {
  const preflights = new Map<string, Entry>();
  const requests: Entry[] = [];
  for (const value of harEntries(bytes)) {
    const entry = crossOriginEntry(value);
    if (entry?.isPreflight) preflights.set(keyOf(entry), entry);
    else if (entry && hasFailed(entry, expose)) requests.push(entry);
  }
  // Firefox lists only the preflight of a request that it then did not send.
  const listed = new Set(requests.map(keyOf));
  const alone = [...preflights.values()].filter((entry) => !listed.has(keyOf(entry)) && isRefused(entry));
  const failures = [...requests, ...alone].map((entry) => evidenceOf(entry, preflights.get(keyOf(entry))));
  if (failures.length > 0) return failures;
  throw new InputError(
    "No cross-origin request failed in this HAR file. Record it again with the Network panel open while the error happens. If a script cannot read a header, name it with --expose.",
  );
}

// What the page or an ad blocker cancelled did not fail.
const wasCancelled = ({ error }: Entry): boolean => /ABORTED|BLOCKED_BY_CLIENT/.test(String(error));

const isRefused = (preflight: Entry): boolean =>
  !wasCancelled(preflight) && preflightFault(preflight.answer, preflight) !== undefined;

function hasFailed(entry: Entry, expose: string[]): boolean {
  const { answer, error, url } = entry;
  if (error ? !wasCancelled(entry) : answer.status === 0) return true;
  if (answer.status === 0 || answer.status === 304) return false;
  if (error === undefined && answerFault(answer, entry)) return true;
  // An API's 401 or 404 that the page could read is none of our business. A store's is.
  if (answer.status >= 400) return "x-amz-request-id" in answer.headers || /[?&]X-Amz-Signature=/i.test(url);
  const wanted = [...expose, ...headersToRead(new URL(url))].filter((name) => name.toLowerCase() in answer.headers);
  return hiddenBy(answer, { ...entry, expose: wanted }).length > 0;
}

function evidenceOf(entry: Entry, preflight: Entry | undefined): Evidence {
  const { url, origin, method, answer, error, fromCache } = entry;
  const wasSent = !entry.isPreflight && answer.status > 0;
  const stoppedAt = wasSent ? entry : preflight;
  // Chrome leaves cookies out. If it refused an answer that is right without them, the request had credentials.
  const refusedGoodAnswer =
    error === "net::ERR_FAILED" &&
    stoppedAt !== undefined &&
    (wasSent ? answerFault : preflightFault)(stoppedAt.answer, { ...stoppedAt, credentials: false }) === undefined &&
    answerFault(stoppedAt.answer, { ...stoppedAt, credentials: true }) !== undefined;
  return {
    url,
    origin,
    method,
    headers: preflight?.headers ?? entry.headers,
    sent: [...(entry.sent ?? []), ...(preflight?.headers ?? [])],
    credentials: entry.credentials || refusedGoodAnswer,
    seen: {
      stage: wasSent ? "response" : preflight && "preflight",
      status: wasSent ? answer.status : undefined,
      // Chrome records no answer at all when it refuses one from its cache.
      maybeCached: fromCache || (error === "net::ERR_FAILED" && !wasSent && !preflight),
    },
  };
}
