// A GET or HEAD can be repeated, so its own answer is judged.
import { quote } from "../../../infra/support/text.ts";
import { type Answer, ask, askPreflight, errorField, isRedirect, isSuccess } from "../../stacks/cors/ask.ts";
import { allowedOrigin, answerFault, hiddenBy, preflightFault } from "../../stacks/cors/cors-check.ts";
import { allowed } from "./allowed.ts";
import { cdnOf } from "./cdn.ts";
import type { Finding } from "./finding.ts";
import * as findings from "./findings.ts";
import { isRefusedByRules } from "./judge-preflight.ts";
import type { FailingRequest } from "./request.ts";
import { signedHeaders } from "./signature.ts";
import { knownPlace } from "./stores.ts";

const MAX_REDIRECTS = 20;

/** Follows redirects within the request's own origin, and no others. */
export async function askToRead(request: FailingRequest, withOrigin = true): Promise<Answer> {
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

/** Headers whose values give no access to anything. */
const PLAIN_HEADER = /^(accept.*|content-(type|language)|cache-control|pragma|expires|range|if-.*|x-requested-with)$/;

/** The refusal may be only of our copy of the request, which has no cookies, keys or headers' values. */
export function lacksSecrets({ url, credentials, headers }: FailingRequest, { status }: Answer): boolean {
  const isShortened = /%E2%80%A6|\.\.\./.test(url.search);
  return (
    [400, 401, 403].includes(status) &&
    (credentials || isShortened || headers.some((name) => !PLAIN_HEADER.test(name)) || signedHeaders(url).length > 0)
  );
}

export async function judgeRead(request: FailingRequest, answer: Answer, passed: Answer | undefined): Promise<Finding> {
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
    // The URL may be signed for another method, which then needs no rule for a GET.
    if (!isRuleMissing || (refusal.cause === "presigned" && request.isMethodAssumed)) return refusal;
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
  const lostOrigin = preflight.status === 400 || errorField(preflight, "Code") === "BadRequest";
  const isBehindCache = lostOrigin || "etag" in preflight.headers || cdnOf(answer)?.isHit === true;
  const saysStore =
    isRuleMissing && !lostOrigin && !isSuccess(preflight) && errorField(preflight, "Code") !== undefined;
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
