// Completes a failing request from the input, the flags and its URL.
import { isHeaderName } from "../../../infra/cors/headers.ts";
import type { CorsRequest } from "../../../infra/cors/match.ts";
import { originFaults } from "../../../infra/cors/origin.ts";
import { lowerCased } from "../../../infra/cors/rule.ts";
import { quote } from "../../../infra/support/text.ts";
import { Failure } from "../../support/command.ts";
import { usageError } from "../arguments.ts";
import type { RequestFlags } from "../request-flags.ts";
import { type Evidence, isForbidden, isSafelisted, type Seen } from "./input/evidence.ts";
import { signedHeaders } from "./signature.ts";

export interface FailingRequest extends CorsRequest {
  url: URL;
  expose: string[];
  /** The names of all request headers, if the input or --header lists them. */
  sent?: string[];
  /** Neither the input nor the URL names the method. */
  isMethodAssumed: boolean;
  /** Absent if the input does not say that a browser failed. */
  seen?: Seen;
}

/** Without its query, which may hold a signature or a token. */
export const safeUrl = (url: URL): string => url.origin + url.pathname;

/** The origin of a page's URL, as a browser sends it. Never a pattern, since --fix stores it. */
export function originOf(page: string): string | undefined {
  const origin = page.startsWith("file:") ? "null" : originFaults(page).corrected;
  return /^(null|[a-z][a-z\d+.-]*:\/\/([\w.-]+|\[[\da-f:]+\])(:\d+)?)$/.test(origin) ? origin : undefined;
}

/** A multipart upload cannot be completed without each part's ETag. */
export const headersToRead = (url: URL): string[] =>
  url.searchParams.has("partNumber") && url.searchParams.has("uploadId") ? ["ETag"] : [];

function methodIn(url: URL): string | undefined {
  // The AWS SDK for JavaScript names the operation in the URLs that it signs.
  const operation = url.searchParams.get("x-id") ?? "";
  if (/^(Put|Copy|UploadPart)/.test(operation) || headersToRead(url).length > 0) return "PUT";
  if (/^(Get|List)/.test(operation)) return "GET";
  if (/^(Create|Complete|DeleteObjects)/.test(operation) || url.searchParams.has("uploads")) return "POST";
  return /^(Delete|Abort)/.test(operation) ? "DELETE" : undefined;
}

function urlOf(text: string): URL {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (!url) {
    const start = text.replace(/[?#].*/s, "").replace(/\/\/.*@/s, "//");
    throw new Failure(
      `${quote(start)} is not an http:// or https:// URL, and CORS applies to no other. Give the request's full URL.`,
      2,
    );
  }
  return Object.assign(url, { username: "", password: "", hash: "" });
}

export function completeRequest(evidence: Evidence, flags: RequestFlags, typedOrigin?: string): FailingRequest {
  const url = urlOf(evidence.url);
  const page = typedOrigin ?? evidence.origin;
  if (!page)
    throw usageError(
      "The input does not name the page that sent the request. Add its origin: --origin https://example.com.",
    );
  const origin = originOf(page);
  if (origin === undefined)
    throw usageError(
      `${quote(page.replace(/[?#@].*/s, ""))} is not one page's origin. Give it as --origin https://example.com.`,
    );
  const named = flags.method ?? evidence.method ?? methodIn(url);
  if (named === "OPTIONS")
    throw usageError("OPTIONS is the preflight itself. Copy the request that it belongs to, or name its --method.");
  if (named !== undefined && !isHeaderName(named))
    throw usageError("The input's method is not a word. Give it as --method.");
  const typed = flags.headers.map(([name, value]): [string, string?] => [name.toLowerCase(), value]);
  const sent =
    evidence.sent || typed.length > 0 ? [...(evidence.sent ?? []), ...typed.map(([name]) => name)] : undefined;
  // If the input does not list the headers, the script presumably sends the signed ones.
  const more = sent ? typed : signedHeaders(url).map((name): [string] => [name]);
  const needingRule = more.filter((header) => !isForbidden(header[0]) && !isSafelisted(header)).map(([name]) => name);
  const expose = [...flags.expose, ...(evidence.expose ?? []), ...headersToRead(url)];
  return {
    url,
    origin,
    method: named ?? "GET",
    headers: [...new Set([...evidence.headers, ...needingRule])],
    expose: expose.filter((name, index) => lowerCased(expose).indexOf(name.toLowerCase()) === index),
    credentials: flags.credentials || evidence.credentials === true,
    sent,
    isMethodAssumed: named === undefined,
    seen: evidence.seen,
  };
}

export const isRead = ({ method }: FailingRequest): boolean => method === "GET" || method === "HEAD";
