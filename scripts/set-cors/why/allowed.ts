// The finding for a request that passes, with what may still go wrong.
import type { Answer } from "../../stacks/cors/ask.ts";
import { hiddenBy } from "../../stacks/cors/cors-check.ts";
import type { Finding } from "./finding.ts";
import { type FailingRequest, isRead } from "./request.ts";

export const TRY_A_HEADER = "Most uploads also send a header. Check with --header content-type.";

export function allowed(request: FailingRequest, answer: Answer, problem: string): Finding {
  const { method, seen, sent, headers } = request;
  const hides = (name: string): boolean => hiddenBy(answer, { ...request, expose: [name] }).length > 0;
  const notes = [
    seen &&
      "The browser failed earlier. If nothing has changed since, look for an extension, a VPN or a cache on its side.",
    method === "PUT" && !sent && !seen && headers.length === 0 && TRY_A_HEADER,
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
