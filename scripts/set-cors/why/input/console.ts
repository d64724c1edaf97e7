// Console messages of Chrome, Firefox and Safari, and bare URLs.
import { type Evidence, InputError, type Seen } from "./evidence.ts";

const BLOCKED_URLS = [
  /Access to [\w -]{1,40} at '(\S+)' (?:\(redirected|from origin)/g,
  // Firefox, in any language: "... at URL. (Reason: CORS header ...".
  /\s'?(https?:\/\/\S+?)'?\.? \([^\s()]{1,20} ?: [^()]{0,200}CORS/g,
  /[Cc]annot load (?:\w+ )?(https?:\/\/\S+?)(?: due to access control|\. )/g,
  /Failed to load (https?:\/\/\S+): /g,
  /requested an insecure [\w ]{1,40} '(\S+)'/g,
];
const FAILED_LINE = /\b(GET|HEAD|PUT|POST|DELETE|PATCH) (https?:\/\/\S+)(?: net::\w+)?(?: ([1-5]\d\d)\b)?/g;
const BARE_URL = /^\s*['"<]?(https?:\/\/[^\s>]+?)['">]?\s*$/gim;
const PAGE = /(?:from origin|Origin|The page at) '?([a-z][\w+.-]*:\/\/[^\s']+|null\b)/;

const urlsIn = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, url = ""]) => url);

export const hasBrowserMessage = (text: string): boolean =>
  /blocked by CORS policy|Cross-Origin Request Blocked|due to access control checks/.test(text);

export function readConsole(pasted: string): Evidence[] {
  if (/^https?:\/\/\S+$/.test(pasted)) return [{ url: pasted, headers: [] }];
  const text = pasted.replace(/[‘’]/g, "'").replace(/[^\S\n]+/g, " ");
  // A message that was copied from a bug report may be wrapped.
  const flat = ` ${text.replace(/\s+/g, " ")} `;
  const blocked = BLOCKED_URLS.flatMap((pattern) => urlsIn(flat, pattern));
  const failed = [...flat.matchAll(FAILED_LINE)].map(([, , url = ""]) => url);
  const urls = [...new Set([blocked, urlsIn(text, BARE_URL), failed].find((list) => list.length > 0))];
  if (urls.length === 0) throw new InputError(whatIsMissing(flat));
  const lines = text.split("\n");
  // Safari gives its reason on the line before the URL.
  const linesOf = (url: string): string =>
    lines
      .filter(
        (line, index) =>
          line.includes(url) || (/annot load/.test(lines[index + 1] ?? "") && lines[index + 1]?.includes(url)),
      )
      .join(" ");
  return urls
    .slice(0, 1000)
    .map((url) => evidenceFor(url, urls.length === 1 ? flat : linesOf(url), PAGE.exec(flat)?.[1]));
}

function whatIsMissing(text: string): string {
  if (/Access-Control-Allow|Refused to get unsafe header|Preflight response|Failed to fetch|Load failed/i.test(text))
    return "The message does not name the request's URL. Add the URL as another argument, or copy the lines around it too.";
  if (/allowed_?(origins?|methods?)/i.test(text))
    return "It holds CORS rules, not a failing request. Check them with set-cors lint or set-cors test --file.";
  return 'It holds no URL that starts with http:// or https://. Give the console\'s message, a URL with --origin, "Copy as cURL", "Copy as fetch" or a HAR file.';
}

function evidenceFor(url: string, said: string, anyPage: string | undefined): Evidence {
  const [, lineMethod, , lineStatus] = [...said.matchAll(FAILED_LINE)].find((line) => line[2] === url) ?? [];
  // Fonts, images and the like are loaded by GET, with no header of a script's.
  const isElement = /Access to (?!fetch|XMLHttpRequest|resource)[\w -]+ at '|annot load image/.test(said);
  const page = PAGE.exec(said)?.[1] ?? anyPage;
  const via = /\(redirected from '(\S+)'\)/.exec(said)?.[1];
  const header = /(?:Request header field |header ')([\w-]+)'? is not allowed/.exec(said)?.[1]?.toLowerCase();
  return {
    url,
    origin: via && page && hidesOrigin(page, via, url) ? "null" : page,
    method: /Method ([A-Z]+) is not allowed/.exec(said)?.[1] ?? lineMethod ?? (isElement ? "GET" : undefined),
    headers: header ? [header] : [],
    sent: isElement ? [] : header ? [header, "content-type"] : undefined,
    credentials: /credentials mode is|credentials flag|Credential is not supported|Allow-Credentials/.test(said),
    expose: urlsIn(said, /Refused to get unsafe header "([\w-]+)"/g),
    seen:
      /CORS|access control|Access-Control|Mixed Content|net::/.test(said) || lineStatus
        ? seenIn(said, lineStatus, via)
        : undefined,
  };
}

/** After a redirect from one foreign origin to another, a browser sends `Origin: null`. */
function hidesOrigin(page: string, from: string, to: string): boolean {
  const [pageOrigin, fromOrigin, toOrigin] = [page, from, to].map((url) => URL.canParse(url) && new URL(url).origin);
  return fromOrigin !== pageOrigin && fromOrigin !== toOrigin;
}

function seenIn(said: string, lineStatus: string | undefined, via: string | undefined): Seen {
  const status = Number(lineStatus ?? /Status code: ([1-5]\d\d)/.exec(said)?.[1]) || undefined;
  const isFirefox = /Cross-Origin Request Blocked|\([^\s()]+ ?: [^()]*CORS/.test(said);
  // Firefox words a refused preflight like a refused answer, and then adds a second message.
  const isPreflight =
    /preflight (request|response)|CORS.preflight|Access-Control-Allow-(Methods|Headers)/i.test(
      said.replace(/https?:\/\/\S+/g, ""),
    ) ||
    (isFirefox && status !== undefined && /CORS request did not succeed/.test(said));
  const lacksOrigin =
    /Access-Control-Allow-Origin/.test(said) && !/redential|ultiple/.test(said.replace(/https?:\/\/\S+/g, ""));
  const isUnsure = (isFirefox && (status ?? 400) >= 400) || (!status && !/Access-Control/.test(said));
  return {
    stage: isPreflight ? "preflight" : isUnsure ? undefined : "response",
    status: isPreflight || isUnsure ? undefined : status,
    maybeCached: lacksOrigin && !isPreflight && (status ?? 200) < 400,
    redirected: via !== undefined,
    policy: /Mixed Content/.test(said) ? "mixed-content" : /address space/.test(said) ? "local-network" : undefined,
  };
}
