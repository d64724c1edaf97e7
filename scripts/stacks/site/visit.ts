// Fetches a site's pages as a visitor does.
import { lookup } from "node:dns/promises";
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { get } from "node:https";
import type { Mark } from "../../../infra/site/answer-marks.ts";
import { type Link, linksIn } from "./links.ts";

/** How hosts are reached. Tests point it at servers of their own. */
export interface Route {
  resolve(host: string): Promise<string>;
  port?: number;
  ca?: string;
}

/** Netlify bills for what is fetched from it, so no more of an answer is read. */
const MAX_BYTES = 2_000_000;

export const INTERNET: Route = { resolve: async (host) => (await lookup(host)).address };

export interface Answer {
  statusCode: number;
  headers: IncomingHttpHeaders;
  /** Its start, if it is long. */
  body: Buffer;
}

async function read(response: IncomingMessage): Promise<Answer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of response) {
    chunks.push(chunk);
    length += chunk.length;
    // A stream of events never ends.
    if (length >= MAX_BYTES || response.headers["content-type"]?.includes("event-stream")) break;
  }
  return { statusCode: response.statusCode ?? 0, headers: response.headers, body: Buffer.concat(chunks) };
}

export async function visit({ resolve, port, ca }: Route, host: string, path = "/"): Promise<Answer> {
  const options = {
    host: await resolve(host),
    port,
    ca,
    path,
    servername: host,
    // Cloudflare's Browser Integrity Check challenges a request that names no agent.
    headers: { host, "user-agent": "shoestring-infra-verify" },
    signal: AbortSignal.timeout(15_000),
  };
  return read(await new Promise<IncomingMessage>((answered, failed) => get(options, answered).on("error", failed)));
}

export const visitUrl = (route: Route, url: URL): Promise<Answer> =>
  visit(route, url.hostname, url.pathname + url.search);

export const cacheStatus = ({ headers }: Answer): string => String(headers["cf-cache-status"] ?? "absent");
export const summary = (answer: Answer): string => `HTTP ${answer.statusCode}, CF-Cache-Status ${cacheStatus(answer)}`;

/** Cloudflare adds these itself, to hits too, as Bot Fight Mode does with __cf_bm. */
const CLOUDFLARE_COOKIE = /^(__cf|_cfuvid=|cf_)/;

/** The first of the marks that the answer has, as its header reads. */
export function markOn({ headers }: Answer, marks: Mark[]): string | undefined {
  const cookie = headers["set-cookie"]?.find((one) => !CLOUDFLARE_COOKIE.test(one));
  const mark = marks.find(({ header, part = "" }) =>
    (header === "set-cookie" ? cookie : headers[header])?.toString().toLowerCase().includes(part),
  );
  return mark && [mark.header, mark.part].filter(Boolean).join(": ");
}

export interface Page {
  url: URL;
  answer: Answer;
}

export const linksOf = ({ url, answer }: Page): Link[] =>
  answer.statusCode === 200 ? linksIn(answer.body.toString(), answer.headers["content-type"] ?? "", url) : [];
