import { isHeaderName } from "../../../../infra/cors/headers.ts";

/** What is wrong with the input. The message never quotes it, since it may hold cookies and signatures. */
export class InputError extends Error {}

/** What the browser said of its failure. */
export interface Seen {
  stage?: "preflight" | "response";
  /** The status of the real request's answer. */
  status?: number;
  /** The answer lacked the page's origin, and may have come from the browser's cache. */
  maybeCached?: boolean;
  /** The browser came to this URL through a redirect. */
  redirected?: boolean;
  policy?: "mixed-content" | "local-network";
}

/** One failing request, as far as the input shows it. It holds no body and no header's value. */
export interface Evidence {
  url: string;
  origin?: string;
  method?: string;
  /** The request headers that need a rule. */
  headers: string[];
  /** The names of all request headers. Absent if the input does not list them. */
  sent?: string[];
  credentials?: boolean;
  expose?: string[];
  seen?: Seen;
}

export type Header = [name: string, value?: string];

/** Fetch's "forbidden request-headers", which no script can set. */
export const isForbidden = (name: string): boolean =>
  /^(accept-(charset|encoding)|access-control-request-.*|connection|content-length|cookie2?|date|dnt|expect|host|keep-alive|origin|referer|te|trailer|transfer-encoding|upgrade|via|(proxy|sec)-.*)$/.test(
    name,
  );

const BROWSERS_OWN = /^(user-agent|priority|authority|alt-used|upgrade-insecure-requests|save-data|x-client-data)$/;

/** Fetch's "CORS-safelisted request-headers". A content type or range whose value is unknown counts as not. */
export function isSafelisted([name, value]: Header): boolean {
  if (value === undefined) return /^(accept|(accept|content)-language)$/.test(name);
  if (Buffer.byteLength(value) > 128) return false;
  const hasUnsafeByte = /[^\t -~\x80-\uffff]|["():<>?@[\\\]{}]/.test(value);
  if (name === "accept") return !hasUnsafeByte;
  if (/^(accept|content)-language$/.test(name)) return /^[\da-z *,.;=-]*$/i.test(value);
  if (name === "range") return /^bytes=\d+-\d*$/.test(value);
  const isForm = /^(application\/x-www-form-urlencoded|multipart\/form-data|text\/plain)\s*(;|$)/i.test(value);
  return name === "content-type" && isForm && !hasUnsafeByte;
}

/** A request as DevTools shows it, with the browser's headers among the script's. A preflight gives the real request. */
export function fromCapture(url: string, method: string, captured: Header[]): Evidence {
  const all = new Map(captured.map(([name, value]) => [name.toLowerCase(), value?.trim()]));
  const origin = all.get("origin") ?? all.get("referer");
  const real = all.get("access-control-request-method");
  if (method === "OPTIONS" && real) {
    const headers = (all.get("access-control-request-headers") ?? "")
      .toLowerCase()
      .split(/\s*,\s*/)
      .filter(isHeaderName);
    // A preflight does not name the safelisted headers.
    return { url, origin, method: real, headers, sent: [...headers, "accept", "content-type", "range"] };
  }
  const wasSent = all.has("sec-fetch-mode");
  const isFromCache = (name: string, value?: string): boolean =>
    (/^if-(none-match|modified-since|range)$/.test(name) && wasSent && /^(GET|HEAD)$/.test(method)) ||
    (/^(cache-control|pragma)$/.test(name) && value === "no-cache" && all.has("pragma") && all.has("cache-control")) ||
    (name === "cache-control" && value === "max-age=0" && wasSent);
  const sent = [...all.keys()].filter(isHeaderName);
  const headers = sent.filter(
    (name) =>
      !isForbidden(name) &&
      !BROWSERS_OWN.test(name) &&
      !isFromCache(name, all.get(name)) &&
      !isSafelisted([name, all.get(name)]),
  );
  // Chrome sends Sec-Fetch-Storage-Access only with credentials, and leaves it in a HAR without cookies.
  return { url, origin, method, headers, sent, credentials: all.has("cookie") || all.has("sec-fetch-storage-access") };
}
