// Why a preflight failed.
import { isMethod } from "../../../infra/cors/rule.ts";
import { type Answer, askPreflight, errorField, isSuccess } from "../../stacks/cors/ask.ts";
import { type Fault, preflightFault } from "../../stacks/cors/cors-check.ts";
import { cdnOf } from "./cdn.ts";
import type { Finding } from "./finding.ts";
import * as findings from "./findings.ts";
import type { FailingRequest } from "./request.ts";
import { isSigned } from "./signature.ts";
import { knownPlace } from "./stores.ts";

const MAX_HEADERS_TRIED = 16;
/** Stands for the headers that a console message does not name. */
const ANY_HEADER = "any-other-header";

/** The bucket's rules refused the preflight, as against something on the way. */
export function isRefusedByRules({ url }: FailingRequest, answer: Answer): boolean {
  if (isSuccess(answer)) return cdnOf(answer)?.isHit !== true;
  if (answer.status !== 403) return false;
  const isFromStore = /^(AccessForbidden|AccessDenied|CORSResponse|Unauthorized)$/.test(
    errorField(answer, "Code") ?? "",
  );
  // R2's own domains answer through Cloudflare, without a code.
  return isFromStore || knownPlace(url) !== undefined || [undefined, "Cloudflare"].includes(cdnOf(answer)?.name);
}

/** Undefined if the browser would go on to the real request. */
export async function judgePreflight(request: FailingRequest, answer: Answer): Promise<Finding | undefined> {
  const fault = preflightFault(answer, request);
  if (fault) return refusedPreflight(request, answer, fault);
  if (request.seen?.stage !== "preflight" || request.sent) return undefined;
  // The browser's preflight failed and this one passed, so it asked for something else.
  const isMethodLikely = !request.isMethodAssumed || isSigned(request.url);
  if (isMethodLikely && !(await allowsHeaders(request, [...request.headers, ANY_HEADER])))
    return findings.headerNotAllowed(request, []);
  if (!request.isMethodAssumed) return undefined;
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

export async function refusedPreflight(request: FailingRequest, answer: Answer, fault: Fault): Promise<Finding> {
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
