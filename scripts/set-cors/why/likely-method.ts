// A console message names no method, but the URL and the store's answer to a GET often show it.
import { errorField } from "../../stacks/cors/ask.ts";
import { askToRead } from "./judge-read.ts";
import { type FailingRequest, isRead } from "./request.ts";
import { hasExpired, isSigned, signedHeaders } from "./signature.ts";
import type { Place } from "./stores.ts";

export const isGuessedWrite = (request: FailingRequest): boolean => request.isMethodAssumed && !isRead(request);

export async function withLikelyMethod(request: FailingRequest, place: Partial<Place>): Promise<FailingRequest> {
  const { url, seen, isMethodAssumed } = request;
  if (!isMethodAssumed || !seen) return request;
  // A browser has little reason to ask for a bucket itself, except to post an upload form.
  if (place.isBucketRoot && url.search === "") return { ...request, method: "POST" };
  if (seen.policy || seen.stage === "response" || !isSigned(url) || hasExpired(url)) return request;
  const answer = await askToRead(request).catch(() => undefined);
  if (!answer || ![400, 403].includes(answer.status)) return request;
  // Any other refusal means that the signature fits a GET, unless ours lacked a signed header.
  if (errorField(answer, "Code") !== "SignatureDoesNotMatch" && signedHeaders(url).length === 0) return request;
  return { ...request, method: url.searchParams.has("uploadId") || url.searchParams.has("delete") ? "POST" : "PUT" };
}
