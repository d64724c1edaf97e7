// A model of Cloudflare's cache, after its documentation. It goes by the rules that a zone holds, and by nothing else.
import { once } from "node:events";
import { get } from "node:http";
import { createServer } from "node:https";
import { buffer } from "node:stream/consumers";
import { selfSigned } from "../self-signed.ts";
import { responseRulesOf, rulesOf } from "../zone.ts";
import { matches } from "./expression.ts";

/** Rules add up, and the last one wins. */
const settingsOf = (rules, request, response) =>
  Object.assign(
    {},
    ...rules
      .filter(({ enabled, expression }) => enabled && matches(expression, request, response))
      .map((rule) => rule.action_parameters),
  );

/** For how many seconds the answer is stored, or why not. Cloudflare's caching of files with no rule is left out. */
export function fateOf([requestRules, responseRules], request, response) {
  const { cache, edge_ttl } = settingsOf(requestRules, request);
  if (!cache) return cache === false ? "bypass" : "untouched";
  if (settingsOf(responseRules, request, response)["no-store"]?.operation === "set") return "no-store";
  const { status } = response;
  const [only, ...more] = edge_ttl.status_code_ttl.filter(({ status_code: code, status_code_range: range }) =>
    range ? status >= range.from && status <= range.to : status === code,
  );
  if (!only || more.length > 0) throw new Error(`Not exactly one lifetime is for the status ${status}.`);
  return only.value;
}

async function fromOrigin(port, { url, headers }) {
  const options = { port, host: "127.0.0.1", path: url, headers: { ...headers, "x-forwarded-host": headers.host } };
  const [answer] = await once(get(options), "response");
  const { "transfer-encoding": _, ...passed } = answer.headers;
  return { status: answer.statusCode, headers: passed, body: await buffer(answer) };
}

/** Stands before the origin on `originPort`. Gives the route by which `visit` reaches it. */
export async function startEdge(zone, hosts, originPort) {
  const stored = new Map();

  async function answer(incoming) {
    const { url, headers } = incoming;
    const rules = [rulesOf(zone), responseRulesOf(zone)];
    const request = { host: headers.host, path: url.split("?")[0], headers };
    if (!settingsOf(rules[0], request).cache) return ["DYNAMIC", await fromOrigin(originPort, incoming)];
    const variantOf = ({ vary = "" }) => String(vary.split(/, */).map((name) => headers[name.toLowerCase()]));
    const copy = stored.get(headers.host + url);
    if (copy && copy.variant === variantOf(copy.headers)) return ["HIT", copy];

    const response = await fromOrigin(originPort, incoming);
    if (!(fateOf(rules, request, response) > 0)) return ["BYPASS", response];
    // With an overridden lifetime, Cloudflare drops the cookie and stores the rest.
    delete response.headers["set-cookie"];
    stored.set(headers.host + url, { ...response, variant: variantOf(response.headers) });
    return ["MISS", response];
  }

  const pem = selfSigned(hosts[0], hosts.map((host) => `DNS:${host}`).join());
  const requests = [];
  const server = createServer({ key: pem, cert: pem }, async (incoming, outgoing) => {
    requests.push(`${incoming.method} ${incoming.headers.host}${incoming.url}`);
    const [status, response] = await answer(incoming);
    outgoing.writeHead(response.status, { ...response.headers, "cf-ray": "model", "cf-cache-status": status });
    outgoing.end(response.body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    route: { resolve: async () => "127.0.0.1", port: server.address().port, ca: pem },
    requests,
    purge: () => stored.clear(),
    close: () => void server.close().closeAllConnections(),
  };
}
