// Loopback stand-ins for a store and a proxy, for tests of the built command.
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { connect } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { serve } from "../../scripts/support/loopback.ts";

export const s3Error = (status, code, more = "", headers = {}) => ({
  status,
  headers,
  body: `<Error><Code>${code}</Code>${more}</Error>`,
});
export const NO_RULES = s3Error(404, "NoSuchCORSConfiguration");

/** Keeps one set of rules, for whatever `intercept` does not answer. */
export function bucketStandIn(intercept = () => undefined) {
  let stored = "";
  return (request) => {
    const answer = intercept(request);
    if (answer) return answer;
    if (request.method === "PUT") stored = request.body;
    return request.method === "PUT" ? {} : stored ? { body: stored } : NO_RULES;
  };
}

export async function serveForTest(handle) {
  const server = await serve(handle);
  onTestFinished(server.close);
  return server;
}

/** Starts any kind of server, and ends it and its sockets with the test. */
export async function listen(server) {
  const sockets = [];
  server.on("connection", (socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

/** Tunnels every name to one loopback port, so that nothing is looked up. `answer` gives a status, or 0 for silence. */
export async function tunnelTo(port, { answer = () => 200, tls = undefined } = {}) {
  const asked = [];
  const server = (tls ? createTlsServer(tls) : createServer()).on("connect", (request, client) => {
    asked.push(request.url);
    const status = answer(request);
    if (status) client.write(`HTTP/1.1 ${status} Status\r\n\r\n`);
    if (status === 200) client.pipe(connect(port, "127.0.0.1").on("error", () => {})).pipe(client);
  });
  return { host: `127.0.0.1:${await listen(server)}`, asked };
}

export function writeInHome({ home }, path, text) {
  mkdirSync(join(home, path, ".."), { recursive: true });
  writeFileSync(join(home, path), text);
}
