// Sends a bucket the preflight that a browser would, and reports the result.
import type { CorsRequest } from "../../../infra/cors/match.ts";
import { printable, quote } from "../../../infra/support/text.ts";
import { type Answer, askPreflight, errorField } from "./ask.ts";
import { bucketUrl } from "./bucket-url.ts";
import { hiddenBy, preflightFault } from "./cors-check.ts";

export interface Preflight {
  url: string;
  status: number;
  allowed: boolean;
  /** Why a browser would stop. */
  reason?: string;
  /** Where the store says the bucket is. */
  region?: string;
  /** The Access-Control-* headers of the answer. */
  headers: Record<string, string>;
}

export async function preflight(url: string, request: CorsRequest): Promise<Preflight> {
  const answer = await askPreflight(new URL(url), request);
  const fault = preflightFault(answer, request);
  const region = /^[\w-]+$/.exec(answer.headers["x-amz-bucket-region"] ?? "")?.[0];
  const reason =
    fault?.kind === "redirect"
      ? redirectReason(answer, url, region)
      : fault?.kind === "status"
        ? `${fault.reason} ${[errorField(answer, "Code"), errorField(answer, "Message")].filter(Boolean).join(": ")}`
        : (fault?.reason ?? (await exposeReason(url, request, answer)));
  const headers = Object.fromEntries(
    Object.entries(answer.headers).filter(([name]) => name.startsWith("access-control-")),
  );
  return { url, status: answer.status, allowed: !reason, reason: reason && printable(reason.trim()), region, headers };
}

/** S3 matches a real request without its headers, so the preflight without them shows how it will be answered. */
export function askLikeRealRequest(url: URL, request: CorsRequest, asked: Answer): Promise<Answer> | Answer {
  const matters = request.headers.length > 0 && (request.credentials || request.expose?.length);
  return matters ? askPreflight(url, { ...request, headers: [] }) : asked;
}

async function exposeReason(url: string, request: CorsRequest, asked: Answer): Promise<string | undefined> {
  const answer = await askLikeRealRequest(new URL(url), request, asked);
  const hidden = hiddenBy(answer, request);
  const fault = preflightFault(answer, { ...request, headers: [] });
  return (
    fault?.reason ?? (hidden.length > 0 ? `the answer does not expose ${hidden.map(quote).join(", ")}` : undefined)
  );
}

function redirectReason(answer: Answer, url: string, region: string | undefined): string {
  const { hostname, pathname } = new URL(url);
  const bucket = pathname.split("/").at(-2) || hostname.replace(/\.s3\..*/, "");
  const target =
    region && hostname.includes(".amazonaws.")
      ? `${bucketUrl(bucket, region)} (--region ${region})`
      : (answer.headers.location ?? errorField(answer, "Endpoint"));
  return `HTTP ${answer.status}: browsers do not follow a preflight's redirect. Use the bucket's regional URL${target ? `, ${target}` : ""}`;
}
