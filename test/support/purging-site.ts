// The real purge function or Worker, between stand-ins for Cloudflare's cache and for Netlify's API.
import { once } from "node:events";
import { createServer } from "node:https";
import { onTestFinished } from "vitest";
import { PURGE_EVENTS } from "../../infra/site/netlify/api.ts";
import { StandInNetlify } from "../../scripts/rehearsal/stand-ins/netlify.ts";
import { serve } from "../../scripts/support/loopback.ts";
import { startEndpoint } from "./endpoints.ts";
import { ENV } from "./purge-code.ts";
import { scratchFile } from "./scripts.ts";
import { selfSigned } from "./self-signed.ts";

export const SECRET = ENV.WEBHOOK_SECRET;

const pem = selfSigned("site.test");

async function served(handle) {
  const server = await serve(handle);
  onTestFinished(server.close);
  return server;
}

/** `/` leads to `/en/`, which is a hit once `cache.storedAt` is set. `cache.forced` overrides its headers. */
async function startEdge(cache) {
  const answerTo = (url) => {
    if (url === "/") return { status: 301, location: "/en/" };
    if (cache.storedAt !== undefined)
      return { "cf-cache-status": "HIT", age: Math.floor((Date.now() - cache.storedAt) / 1000), ...cache.forced };
    cache.storedAt = Date.now();
    return { "cf-cache-status": "MISS", ...cache.forced };
  };
  const edge = createServer({ key: pem, cert: pem }, ({ url }, response) => {
    const { status = 200, ...headers } = answerTo(url);
    response.writeHead(status, { ...headers, "cf-ray": "1", connection: "close" }).end();
  });
  await once(edge.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void edge.close());
  return { resolve: async () => "127.0.0.1", port: edge.address().port, ca: pem };
}

/** The environment in which a command finds every site at a stand-in edge. */
export function sitesOnLoopback({ port, ca }) {
  const preload = `require("node:dns/promises").lookup = async () => ({ address: "127.0.0.1" });
require("node:https").globalAgent.defaultPort = ${port};`;
  return {
    NODE_EXTRA_CA_CERTS: scratchFile("ca.pem", ca),
    NODE_OPTIONS: `--require="${scratchFile("to-loopback.cjs", preload)}"`,
  };
}

export function empty(cache) {
  cache.storedAt = undefined;
}

/** `onPurge` plays Cloudflare's purge call. `front` answers in the function's place, as Google can. */
export async function purgingSite({
  kind = "function",
  cache = { storedAt: Date.now() - 3600_000 },
  onPurge = empty,
  env,
  front,
} = {}) {
  const netlify = new StandInNetlify();
  const running = await startEndpoint(kind, {
    env: { SITE_ID: netlify.site.id, ...env },
    cloudflare: () => onPurge(cache) ?? { body: '{"success":true}' },
  });
  // The function logs no refusals, and merges purges, so deliveries are counted on their way in.
  const relay = await served(async (request) => {
    if (front) return front(request);
    const { method, headers, body } = request;
    const response = await fetch(running.url, { method, headers, body });
    return { status: response.status, body: await response.text() };
  });
  netlify.hooks = PURGE_EVENTS.map((event) => ({ id: event, event, data: { url: relay.url } }));
  const api = await served((request) => netlify.answer(request));
  return {
    netlify,
    route: await startEdge(cache),
    env: { NETLIFY_API_URL: api.url, NETLIFY_AUTH_TOKEN: netlify.token },
    outputs: {
      hosts: ["site.test"],
      bypassPaths: [],
      netlifySiteId: netlify.site.id,
      ...(kind === "Worker" && { purgeFrom: "cloudflare" }),
      webhookUrl: relay.url,
      webhookSecret: SECRET,
    },
    purges: running.purges,
    /** One for each signed request. */
    signatures: () => relay.requests.flatMap(({ headers }) => headers["x-webhook-signature"] ?? []),
  };
}
