// Does what the browser would do, as far as that takes no write, and names the first thing that fails.
import { askPreflight, Unreachable } from "../../stacks/cors/ask.ts";
import { isSimpleMethod } from "../../stacks/cors/cors-check.ts";
import type { Finding } from "./finding.ts";
import * as findings from "./findings.ts";
import { judgePreflight } from "./judge-preflight.ts";
import { askToRead, judgeRead, lacksSecrets } from "./judge-read.ts";
import { judgeUnsent } from "./judge-unsent.ts";
import { type FailingRequest, isRead } from "./request.ts";
import { hasExpired, signatureFinding } from "./signature.ts";

export async function diagnose(request: FailingRequest): Promise<Finding> {
  const { url, origin, seen, isMethodAssumed } = request;
  if (seen?.policy) return findings.browserPolicy(seen.policy);
  if (url.origin === origin)
    return { cause: "allowed", problem: "The page and the URL have the same origin, so CORS does not apply." };
  // Ceph refuses even the preflight of an expired URL, which would hide what the rules say.
  const probed = hasExpired(url) ? { ...request, url: new URL(url.origin + url.pathname) } : request;
  const signature = signatureFinding(request);
  const finding = await probe(probed, signature !== undefined).catch((error: unknown): Finding => {
    if (!(error instanceof Unreachable)) throw error;
    return { cause: "unreachable", problem: error.problem, fix: error.fix };
  });
  // An expired URL does not show which method it was signed for, so no rule can be blamed.
  if (signature && finding.rule && seen && isMethodAssumed && hasExpired(url))
    return { ...signature, notes: ["The rules can be checked too, if --method names the request's method."] };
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
  return judgeUnsent(request, preflight ?? (await askPreflight(request.url, request)), answer);
}
