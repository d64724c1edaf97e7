// A request that cannot be repeated is judged by its preflight.
import { quote } from "../../../infra/support/text.ts";
import { type Answer, isRedirect } from "../../stacks/cors/ask.ts";
import { hiddenBy, preflightFault } from "../../stacks/cors/cors-check.ts";
import { askLikeRealRequest } from "../../stacks/cors/preflight.ts";
import { allowed } from "./allowed.ts";
import type { Finding } from "./finding.ts";
import * as findings from "./findings.ts";
import { refusedPreflight } from "./judge-preflight.ts";
import type { FailingRequest } from "./request.ts";
import { signedHeaders } from "./signature.ts";

/** S3 and Ceph give a preflight the CORS headers that the request would get. `ownRead` is the refusal of a copy without secrets. */
export async function judgeUnsent(request: FailingRequest, preflight: Answer, ownRead?: Answer): Promise<Finding> {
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
  const untried = ownRead
    ? `The ${method} itself could not be checked: without its cookies and header values, it gets ${findings.statusOf(ownRead)}.`
    : `The ${method} itself was not sent.`;
  if (!seen || seen.stage === "preflight" || seen.status !== undefined)
    return allowed(request, answer, `The preflight passes. ${untried}`);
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
