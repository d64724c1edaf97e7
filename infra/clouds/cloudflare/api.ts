// The calls that Cloudflare's provider does not offer.
import { setTimeout as sleep } from "node:timers/promises";
import { ApiError } from "../../support/api-error.ts";
import { causeOf, printable } from "../../support/text.ts";

export const CONNECTION_KEYS = ["baseUrl", "apiToken", "apiKey", "email"] as const;

/** The provider's settings. As there, each one that is unset comes from the environment. */
export type Connection = Partial<Record<(typeof CONNECTION_KEYS)[number], string>>;

export interface Call {
  method: string;
  path: string;
  /** Sent as JSON, unless it is a form. */
  body?: object;
  /** What to do if the credentials are refused. */
  ifDenied: string;
}

interface Envelope<Result> {
  success?: boolean;
  errors?: { code?: number; message?: string }[];
  result: Result;
}

const ATTEMPTS = 4;
const RATE_LIMITED = 1134;
/** Credentials that are malformed, missing or wrong, which can come with HTTP 400. */
const BAD_CREDENTIALS = [6003, 9106, 9107, 10000];
/** The free plan allows another purge every 12 seconds. */
const RATE_LIMIT_PAUSE_MS = 13_000;

/** The same call may work after a pause. */
export class PassingError extends ApiError {}

/** Cloudflare has answered, and would say the same again. */
export const isRefusal = (error: unknown): error is ApiError =>
  error instanceof ApiError && !(error instanceof PassingError) && error.status !== undefined;

export const needs = (permission: string): string =>
  `Give the Cloudflare API token the permission ${permission}, and run this again.`;

export function configuredConnection(config: { get(key: string): string | undefined }, prefix = ""): Connection {
  return Object.fromEntries(CONNECTION_KEYS.map((key) => [key, config.get(prefix + key)]));
}

function credentialHeaders({ apiToken, apiKey, email }: Connection): Record<string, string> {
  const { CLOUDFLARE_API_TOKEN, CLOUDFLARE_API_KEY, CLOUDFLARE_EMAIL } = process.env;
  const token = (apiToken ?? CLOUDFLARE_API_TOKEN)?.trim();
  const headers = Object.entries({
    authorization: token && `Bearer ${token}`,
    "x-auth-key": (apiKey ?? CLOUDFLARE_API_KEY)?.trim(),
    "x-auth-email": (email ?? CLOUDFLARE_EMAIL)?.trim(),
  }).flatMap(([name, value]): [string, string][] => (value ? [[name, value]] : []));
  // fetch would quote a value that cannot be a header.
  if (headers.length === 0 || headers.some(([, value]) => /[^ -~]/.test(value)))
    throw new ApiError("Set CLOUDFLARE_API_TOKEN to a token from https://dash.cloudflare.com/profile/api-tokens");
  return Object.fromEntries(headers);
}

export async function cloudflare<Result>(
  connection: Connection,
  { method, path, body, ifDenied }: Call,
): Promise<Result> {
  const base = connection.baseUrl ?? process.env.CLOUDFLARE_BASE_URL ?? "https://api.cloudflare.com/client/v4";
  const isForm = body instanceof FormData;
  const response = await fetch(base.replace(/\/$/, "") + path, {
    method,
    headers: { ...credentialHeaders(connection), ...(!isForm && { "content-type": "application/json" }) },
    body: isForm ? body : JSON.stringify(body),
    signal: AbortSignal.timeout(30_000),
  }).catch((error: unknown) => {
    throw new PassingError(
      `No answer from Cloudflare to ${method} ${path}: ${causeOf(error)}. Check your network and run this again.`,
    );
  });
  const answer: Envelope<Result> | undefined = await response
    .text()
    .then(JSON.parse)
    .catch(() => undefined);
  if (response.ok && answer?.success) return answer.result;

  const errors = answer?.errors ?? [];
  const said = errors.map(({ code, message }) => ` ${message} (${code}).`).join("");
  const message = `Cloudflare answered ${response.status} to ${method} ${path}.${printable(said.slice(0, 500))}`;
  // A rate limit can come with HTTP 200.
  const status = errors.some(({ code }) => code === RATE_LIMITED) ? 429 : response.status;
  if (status >= 500 || [200, 409, 429].includes(status)) throw new PassingError(`${message} Run this again.`, status);
  const isDenied = [401, 403].includes(status) || errors.some(({ code = 0 }) => BAD_CREDENTIALS.includes(code));
  throw isDenied ? new ApiError(`${message} ${ifDenied}`, 403) : new ApiError(message, status);
}

/** A write that failed may have been carried out, so `work` has to start by looking at what is there. */
export async function retry<Result>(work: () => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof PassingError) || attempt === ATTEMPTS) throw error;
      await sleep(error.status === 429 ? RATE_LIMIT_PAUSE_MS : 250 * 2 ** attempt);
    }
  }
}
