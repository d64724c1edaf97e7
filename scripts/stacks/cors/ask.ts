// The only way that a check reaches a bucket without keys. It can read, and cannot write.
import { request as http, type IncomingMessage } from "node:http";
import type { CorsRequest } from "../../../infra/cors/match.ts";
import { lowerCased } from "../../../infra/cors/rule.ts";
import { FailureWithFix } from "../../support/command.ts";
import { connectionFor, explainNetworkError } from "../../support/network.ts";

const TIMEOUT_MS = 15_000;
const ERROR_BYTES = 4096;

export interface Answer {
  status: number;
  /** Names in lower case. A repeated header's values are joined with commas. */
  headers: Record<string, string>;
  /** The start of an error's body. It can repeat the request's signature. */
  body?: string;
}

export class Unreachable extends FailureWithFix {}

export const isSuccess = ({ status }: Answer): boolean => status >= 200 && status < 300;

export const isRedirect = ({ status }: Answer): boolean => status >= 300 && status < 400 && status !== 304;

/** A field of S3's XML error. */
export function errorField({ body = "" }: Answer, tag: "Code" | "Message" | "Endpoint"): string | undefined {
  return new RegExp(`<${tag}>([^<]+)<`).exec(body)?.[1];
}

export function askPreflight(url: URL, { origin, method, headers }: CorsRequest): Promise<Answer> {
  const names = [...new Set(lowerCased(headers))].sort().join(",");
  return ask(url, "OPTIONS", {
    origin,
    "access-control-request-method": method,
    ...(names && { "access-control-request-headers": names }),
  });
}

export async function ask(url: URL, method: "OPTIONS" | "HEAD" | "GET", sent: Record<string, string>): Promise<Answer> {
  const request = url.protocol === "https:" ? (await import("node:https")).request : http;
  // Some firewalls refuse a request without a User-Agent.
  const options = { ...(await connectionFor(url)), method, headers: { "user-agent": "set-cors", ...sent } };
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<Answer>((resolve, reject) => {
      const outgoing = request(url, options, (response) => read(response).then(resolve, reject));
      timer = setTimeout(() => {
        reject(Object.assign(new Error(), { code: "ETIMEDOUT" }));
        outgoing.destroy();
      }, TIMEOUT_MS);
      outgoing.on("error", reject).end();
    });
  } catch (error) {
    const { problem, fix } = explainNetworkError(error, url);
    throw new Unreachable(problem, fix);
  } finally {
    clearTimeout(timer);
  }
}

async function read(response: IncomingMessage): Promise<Answer> {
  const status = response.statusCode ?? 0;
  const headers = Object.fromEntries(Object.entries(response.headers).map(([name, value]) => [name, String(value)]));
  let body = "";
  if (status >= 300) {
    for await (const chunk of response) {
      body += chunk;
      if (body.length >= ERROR_BYTES) break;
    }
  }
  response.destroy();
  return { status, headers, body };
}
