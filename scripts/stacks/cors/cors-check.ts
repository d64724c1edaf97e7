// How a browser judges an answer, by the Fetch standard's "CORS check" and "CORS-preflight fetch".
import { type CorsRequest, hiddenFromScripts } from "../../../infra/cors/match.ts";
import { lowerCased } from "../../../infra/cors/rule.ts";
import { quote } from "../../../infra/support/text.ts";
import { type Answer, isRedirect, isSuccess } from "./ask.ts";

export interface Fault {
  kind: "redirect" | "status" | "origin" | "invalid" | "credentials" | "method" | "header";
  reason: string;
}

export const isSimpleMethod = (method: string): boolean => ["GET", "HEAD", "POST"].includes(method);

export function allowedOrigin({ headers }: Answer): string | undefined {
  return headers["access-control-allow-origin"];
}

export function answerFault(answer: Answer, { origin, credentials }: CorsRequest): Fault | undefined {
  const allowed = allowedOrigin(answer);
  if (allowed === undefined) return { kind: "origin", reason: "the answer has no Access-Control-Allow-Origin" };
  if (allowed !== origin && /[\s,]/.test(allowed))
    return { kind: "invalid", reason: `the answer allows ${quote(allowed)}, and browsers take only one value` };
  if (allowed !== origin && allowed !== "*")
    return { kind: "origin", reason: `the answer allows the origin ${quote(allowed)}` };
  if (!credentials) return undefined;
  if (allowed === "*")
    return { kind: "credentials", reason: 'the answer allows the origin "*", which browsers refuse with credentials' };
  return answer.headers["access-control-allow-credentials"] === "true"
    ? undefined
    : { kind: "credentials", reason: "the answer has no Access-Control-Allow-Credentials: true" };
}

function listIn({ headers }: Answer, name: string): string[] {
  return (headers[`access-control-${name}`] ?? "").split(",").map((item) => item.trim());
}

export function preflightFault(answer: Answer, request: CorsRequest): Fault | undefined {
  if (!isSuccess(answer)) return { kind: isRedirect(answer) ? "redirect" : "status", reason: `HTTP ${answer.status}` };
  const fault = answerFault(answer, request);
  if (fault) return fault;
  const { method, credentials } = request;
  const allows = (list: string[], item: string): boolean =>
    list.includes(item) || (list.includes("*") && !credentials && item !== "authorization");
  if (!isSimpleMethod(method) && !allows(listIn(answer, "allow-methods"), method))
    return { kind: "method", reason: `the answer does not allow ${method}` };
  const allowedHeaders = lowerCased(listIn(answer, "allow-headers"));
  const refused = lowerCased(request.headers).find((header) => !allows(allowedHeaders, header));
  return refused ? { kind: "header", reason: `the answer does not allow the header ${quote(refused)}` } : undefined;
}

/** The headers that the script wants to read and cannot. */
export function hiddenBy(answer: Answer, { expose = [], credentials }: CorsRequest): string[] {
  const exposed = listIn(answer, "expose-headers");
  return exposed.includes("*") && !credentials ? [] : hiddenFromScripts(expose, exposed);
}
