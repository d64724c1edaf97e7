// The provider lists buckets at Google's own address, whatever endpoint it is given. This proxy answers there, on loopback.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { selfSigned } from "../self-signed.ts";

const HOST = "storage.googleapis.com";

/** Until the test ends, the provider can list the loopback API's buckets. */
export async function allowBucketSearch({ sandbox, google }) {
  const pem = selfSigned(HOST);
  const storage = createTlsServer({ key: pem, cert: pem }, async ({ url }, outgoing) => {
    const answer = await fetch(new URL(url, google.env.GOOGLE_STORAGE_CUSTOM_ENDPOINT));
    outgoing.writeHead(answer.status, { "content-type": "application/json", connection: "close" });
    outgoing.end(await answer.text());
  });
  const proxy = createServer().on("connect", ({ url }, socket) => {
    socket.on("error", () => {});
    if (url !== `${HOST}:443`) return socket.end("HTTP/1.1 403 Forbidden\r\n\r\n");
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    storage.emit("connection", socket);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const { HTTPS_PROXY, SSL_CERT_FILE } = sandbox.env;
  const authority = join(sandbox.state, "storage.pem");
  writeFileSync(authority, pem);
  Object.assign(sandbox.env, { HTTPS_PROXY: `http://127.0.0.1:${proxy.address().port}`, SSL_CERT_FILE: authority });
  onTestFinished(() => {
    Object.assign(sandbox.env, { HTTPS_PROXY, SSL_CERT_FILE });
    proxy.close();
  });
}
