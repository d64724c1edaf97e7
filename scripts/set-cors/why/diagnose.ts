// Does what the browser would do, as far as that takes no write, and names the first thing that fails.
import { isMethod } from "../../../infra/cors/rule.ts";
import { quote } from "../../../infra/support/text.ts";
import {
  type Answer,
  ask,
  askPreflight,
  errorField,
  isRedirect,
  isSuccess,
  Unreachable,
} from "../../stacks/cors/ask.ts";
import {
  allowedOrigin,
  answerFault,
  type Fault,
  hiddenBy,
  isSimpleMethod,
  preflightFault,
} from "../../stacks/cors/cors-check.ts";
import { askLikeRealRequest } from "../../stacks/cors/preflight.ts";
import { cdnOf } from "./cdn.ts";
import type { Finding } from "./finding.ts";
import * as findings from "./findings.ts";
import type { FailingRequest } from "./request.ts";
import { hasExpired, isSigned, signatureFinding, signedHeaders } from "./signature.ts";
import { knownPlace } from "./stores.ts";

const MAX_REDIRECTS = 20;
const MAX_HEADERS_TRIED = 16;
/** Stands for the headers that a console message does not name. */
const ANY_HEADER = "any-other-header";

export const isRead = ({ method }: FailingRequest): boolean => method === "GET" || method === "HEAD";

/** A console message names no method, but a URL that is signed for another one refuses a GET. */
export async function withLikelyMethod(request: FailingRequest): Promise<FailingRequest> {
  const { url, seen, isMethodAssumed } = request;
  if (!isMethodAssumed || !seen || seen.stage === "response" || !isSigned(url)) return request;
  const answer = hasExpired(url) ? undefined : await askToRead(request).catch(() => undefined);
  return answer && (isSuccess(answer) || answer.status === 404) ? request : { ...request, method: "PUT" };
}

export async function diagnose(request: FailingRequest): Promise<Finding> {
  const { url, origin, method, sent, seen } = request;
  if (seen?.policy) return findings.browserPolicy(seen.policy);
  if (url.origin === origin)
    return { cause: "allowed", problem: "The page and the URL have the same origin, so CORS does not apply." };
  // Ceph refuses even the preflight of an expired URL, which would hide what the rules say.
  const probed = hasExpired(url) ? { ...request, url: new URL(url.origin + url.pathname) } : request;
  const signature = signatureFinding(url, method, sent);
  const finding = await probe(probed, signature !== undefined).catch((error: unknown): Finding => {
    if (!(error instanceof Unreachable)) throw error;
    const [, problem = error.message, fix] = /^(.+?\.) ([A-Z].*)$/s.exec(error.message) ?? [];
    return { cause: "unreachable", problem, fix: fix ?? "Check the address and your network." };
  });
  if (signature && /^(no-rule|header-not-allowed|redirect|unreachable)$/.test(finding.cause))
    return { ...finding, notes: [...(finding.notes ?? []), `${signature.problem} ${signature.fix}`] };
  if (signature) return signature;
  const isLocal = /^(127\.[\d.]+|\[::1\]|(.+\.)?localhost)$/.test(url.hostname);
  const isMixed = origin.startsWith("https:") && url.protocol === "http:" && !isLocal;
  return finding.cause === "allowed" && isMixed ? findings.browserPolicy("mixed-content") : finding;
}

const isPreflighted = ({ method, headers, seen }: FailingRequest): boolean =>
  !isSimpleMethod(method) || headers.length > 0 || seen?.stage === "preflight";

async function probe(request: FailingRequest, isDoomed: boolean): Promise<Finding> {
  const preflight = isPreflighted(request) ? await askPreflight(request.url, request) : undefined;
  const refusal = preflight && (await judgePreflight(request, preflight));
  if (refusal) return refusal;
  const answer = isRead(request) && !isDoomed ? await askToRead(request) : undefined;
  if (answer && !lacksSecrets(request, answer)) return judgeRead(request, answer, preflight);
  return judgeUnsent(request, preflight ?? (await askPreflight(request.url, request)));
}

/** Follows redirects within the request's own origin, and no others. */
async function askToRead(request: FailingRequest, withOrigin = true): Promise<Answer> {
  const { origin, method } = request;
  // A CDN keeps a copy for each encoding, and a bucket policy may look at the referrer.
  const sent = {
    "accept-encoding": "gzip, deflate, br",
    ...(origin !== "null" && { referer: `${origin}/` }),
    ...(withOrigin && { origin }),
  };
  for (let [url, count] = [request.url, 0]; ; count++) {
    const answer = await ask(url, method === "HEAD" ? "HEAD" : "GET", sent);
    const { location = "" } = answer.headers;
    const next =
      isRedirect(answer) && location && URL.canParse(location, url.href) ? new URL(location, url) : undefined;
    if (next?.origin !== url.origin || count === MAX_REDIRECTS || (withOrigin && answerFault(answer, request)))
      return answer;
    url = next;
  }
}

/** The refusal may be only of our copy of the request, which has no cookies, keys or headers' values. */
function lacksSecrets({ url, credentials, headers }: FailingRequest, { status }: Answer): boolean {
  const isShortened = /%E2%80%A6|\.\.\./.test(url.search);
  return (
    [400, 401, 403].includes(status) &&
    (credentials || isShortened || headers.length > 0 || signedHeaders(url).length > 0)
  );
}

/** The bucket's rules refused the preflight, as against something on the way. */
function isRefusedByRules({ url }: FailingRequest, answer: Answer): boolean {
  if (isSuccess(answer)) return cdnOf(answer)?.isHit !== true;
  if (answer.status !== 403) return false;
  const isFromStore = /^(AccessForbidden|AccessDenied|CORSResponse|Unauthorized)$/.test(
    errorField(answer, "Code") ?? "",
  );
  // R2's own domains answer through Cloudflare, without a code.
  return isFromStore || knownPlace(url) !== undefined || [undefined, "Cloudflare"].includes(cdnOf(answer)?.name);
}

/** Undefined if the browser would go on to the real request. */
async function judgePreflight(request: FailingRequest, answer: Answer): Promise<Finding | undefined> {
  const fault = preflightFault(answer, request);
  if (fault) return refusedPreflight(request, answer, fault);
  if (request.seen?.stage !== "preflight" || request.sent) return undefined;
  // The browser's preflight failed and this one passed, so it asked for something else.
  if (!request.isMethodAssumed || isSigned(request.url))
    return (await allowsHeaders(request, [...request.headers, ANY_HEADER]))
      ? undefined
      : findings.headerNotAllowed(request, []);
  return {
    cause: "unknown",
    problem: `A preflight for ${request.method} passes, but the message does not name the method and headers that the browser's asked for.`,
    fix: findings.GIVE_REQUEST,
  };
}

async function allowsHeaders(request: FailingRequest, headers: string[]): Promise<boolean> {
  const asked = { ...request, headers, credentials: false };
  return preflightFault(await askPreflight(request.url, asked), asked) === undefined;
}

async function refusedPreflight(request: FailingRequest, answer: Answer, fault: Fault): Promise<Finding> {
  const { headers, method, url } = request;
  if (fault.kind === "redirect") return findings.redirect(request, answer, true);
  if (fault.kind === "invalid") return findings.invalidHeader(fault);
  if (!isMethod(method) || knownPlace(url)?.isServiceRoot) return findings.noRule(request, answer);
  if (fault.kind === "credentials") return findings.credentials(request, fault, answer);
  if (answer.status === 404 || (answer.status >= 500 && answer.status !== 501))
    return findings.refused(request, answer);
  if (headers.length > 0 && (await allowsHeaders(request, []))) {
    // S3 refuses with a bare 403, so each header is tried alone. All may pass, in different rules.
    const alone = await Promise.all(
      headers.slice(0, MAX_HEADERS_TRIED).map((header) => allowsHeaders(request, [header])),
    );
    const refused = headers.filter((_, index) => alone[index] === false);
    return findings.headerNotAllowed(request, refused.length > 0 ? refused : [headers.join(", ")]);
  }
  if (isRefusedByRules(request, answer)) return findings.noRule(request, answer);
  return isSuccess(answer) ? findings.cachedByCdn(answer, false) : findings.preflightBlocked(answer);
}

async function judgeRead(request: FailingRequest, answer: Answer, passed: Answer | undefined): Promise<Finding> {
  if (isRedirect(answer)) return findings.redirect(request, answer, false);
  const fault = answerFault(answer, request);
  if (fault?.kind === "invalid") return findings.invalidHeader(fault);
  if (!fault) return answer.status >= 400 ? findings.refused(request, answer) : judgeGoodRead(request, answer);
  // A browser sends no preflight here. This one shows what the rules say, past caches and errors.
  const preflight = passed ?? (await askPreflight(request.url, request));
  if (fault.kind === "credentials") return findings.credentials(request, fault, preflight);
  const isRuleThere = preflightFault(preflight, { ...request, credentials: false }) === undefined;
  const isRuleMissing = !isRuleThere && isRefusedByRules(request, preflight);
  if (answer.status >= 400 && !knownPlace(request.url)?.isServiceRoot) {
    const refusal = findings.refused(request, answer);
    if (!isRuleMissing) return refusal;
    const finding = findings.noRule(request, answer);
    return {
      ...finding,
      notes: [
        ...(finding.notes ?? []),
        `The request itself fails too, with ${findings.statusOf(answer)}. ${refusal.fix}`,
      ],
    };
  }
  // S3 answers 400 to a preflight that has lost its Origin, and never answers one with the object's ETag.
  const isBehindCache = preflight.status === 400 || "etag" in preflight.headers || cdnOf(answer)?.isHit === true;
  const saysStore = isRuleMissing && !isSuccess(preflight) && errorField(preflight, "Code") !== undefined;
  const isCdnsFault = !isRuleMissing && cdnOf(answer) !== undefined;
  if (isRuleThere || isCdnsFault || (isBehindCache && !saysStore)) return findings.cachedByCdn(answer, isRuleThere);
  return findings.noRule(request, answer);
}

async function judgeGoodRead(request: FailingRequest, answer: Answer): Promise<Finding> {
  const hidden = hiddenBy(answer, request);
  if (hidden.length > 0) return findings.headerNotExposed(request, hidden);
  if (request.seen?.maybeCached) {
    const plain = await askToRead(request, false);
    const isReused =
      !/origin|\*/i.test(plain.headers.vary ?? "") && !/no-store/.test(plain.headers["cache-control"] ?? "");
    if (isReused && answerFault(plain, request)) return findings.CACHED_BY_BROWSER;
  }
  return allowed(
    request,
    answer,
    `The answer is HTTP ${answer.status}, and allows the origin ${quote(allowedOrigin(answer))}.`,
  );
}

/** For a request that cannot be repeated. S3 and Ceph give its preflight the CORS headers that it would get. */
async function judgeUnsent(request: FailingRequest, preflight: Answer): Promise<Finding> {
  const { url, method, seen, sent } = request;
  const answer = await askLikeRealRequest(url, request, preflight);
  const fault = preflightFault(answer, { ...request, headers: [] });
  const refusal = fault && (await refusedPreflight(request, answer, fault));
  if (refusal?.cause === "preflight-blocked")
    return {
      cause: "unknown",
      problem: `Only the ${method} itself could tell, since the server answers no preflight (${findings.statusOf(answer)}).`,
      fix: "Read the request's status and headers in the Network panel.",
    };
  if (refusal) return refusal;
  const recorded = { status: seen?.status ?? 0, headers: {} };
  if (isRedirect(recorded)) return findings.redirect(request, recorded, false);
  if (recorded.status >= 400) return findings.refused(request, recorded);
  const hidden = hiddenBy(answer, request);
  if (hidden.length > 0) return findings.headerNotExposed(request, hidden);
  if (!seen || seen.stage === "preflight" || seen.status !== undefined)
    return allowed(request, answer, `The preflight passes. The ${method} itself was not sent.`);
  const problem = `The rules allow it, so the ${method} itself probably failed, with an error that has no CORS headers.`;
  const signed = sent ? [] : signedHeaders(url);
  return signed.length > 0
    ? {
        cause: "presigned",
        problem: `${problem} The URL is signed with ${signed.map(quote).join(", ")}.`,
        fix: "Set each signed header in the script, to exactly the signed value, or sign the URL without it.",
      }
    : { cause: "unknown", problem: `${problem} Only sending it again could tell.`, fix: findings.GIVE_REQUEST };
}

function allowed(request: FailingRequest, answer: Answer, problem: string): Finding {
  const { method, seen, sent, headers } = request;
  const hides = (name: string): boolean => hiddenBy(answer, { ...request, expose: [name] }).length > 0;
  const notes = [
    seen &&
      "The browser failed earlier. If nothing has changed since, look for an extension, a VPN or a cache on its side.",
    method === "PUT" &&
      !sent &&
      !seen &&
      headers.length === 0 &&
      "Most uploads also send a header. Check with --header content-type.",
    method === "PUT" &&
      hides("etag") &&
      "Scripts cannot read ETag, which multipart uploads need. Check with --expose etag.",
    sent?.includes("range") &&
      isRead(request) &&
      hides("content-range") &&
      "Scripts cannot read Content-Range. If they need it, check with --expose content-range.",
  ];
  return { cause: "allowed", problem, notes: notes.filter((note) => typeof note === "string") };
}
