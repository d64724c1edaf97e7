// Serves the site that was built in the working directory. The function, its blob store and the matcher of redirects
// are Netlify's own code. The CDN around them is a stand-in: it serves the files, and sets the headers of a static file.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join, resolve } from "node:path";
import { getDeployStore } from "@netlify/blobs";
import { BlobsServer } from "@netlify/blobs/server";
import redirector from "netlify-redirector";

const [FILES, BLOBS, HANDLER] = [
  "static",
  "deploy/v1/blobs/deploy",
  "functions-internal/___netlify-server-handler",
].map((path) => resolve(".netlify", path));
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".xml": "application/xml" };
const { headers: headerRules } = JSON.parse(readFileSync(".netlify/config.json", "utf8"));

async function startFunction() {
  const { port } = await new BlobsServer({ directory: process.argv[2], token: "stand-in" }).start();
  const edgeURL = `http://127.0.0.1:${port}`;
  const [siteID, deployID] = ["site", "0".repeat(24)];
  const context = {
    edgeURL,
    uncachedEdgeURL: edgeURL,
    token: "stand-in",
    siteID,
    deployID,
    primaryRegion: "us-east-1",
  };
  process.env.NETLIFY_BLOBS_CONTEXT = btoa(JSON.stringify(context));
  for (const key of readdirSync(BLOBS)) await getDeployStore().set(key, readFileSync(join(BLOBS, key)));
  process.chdir(HANDLER);
  const { default: handler } = await import(join(HANDLER, "___netlify-server-handler.mjs"));
  return (request) => handler(request, { account: {}, deploy: { id: deployID }, site: { id: siteID }, waitUntil() {} });
}

const render = existsSync(HANDLER) ? await startFunction() : () => new Response("not found", { status: 404 });
const redirects = join(FILES, "_redirects");
const matcher = await redirector.parsePlain(existsSync(redirects) ? readFileSync(redirects, "utf8") : "", {});

function staticFile(path) {
  const file = [path, `${path}/index.html`]
    .map((one) => join(FILES, decodeURIComponent(one)))
    .find((one) => statSync(one, { throwIfNoEntry: false })?.isFile());
  if (!file) return undefined;
  const headers = new Headers({
    "content-type": TYPES[extname(file)] ?? "text/plain",
    "cache-control": "public,max-age=0,must-revalidate",
  });
  for (const rule of headerRules.filter((one) => path.startsWith(one.for.replace("*", ""))))
    for (const [name, value] of Object.entries(rule.values)) headers.set(name, value);
  return new Response(readFileSync(file), { headers });
}

function redirected({ url, headers }) {
  const { hostname: host, pathname: path, search } = new URL(url);
  const getHeader = (name) => headers.get(name) ?? "";
  const rule = matcher.match({ scheme: "https", host, path, query: search.slice(1), getHeader, getCookie: () => "" });
  if (!rule) return undefined;
  // A proxied server, whose answer has no mark at all.
  if (rule.status === 200) return new Response(`<main>the admin page of ${getHeader("x-name")}</main>`);
  return new Response(null, { status: rule.status, headers: { location: rule.to } });
}

const server = createServer(async ({ url, headers }, outgoing) => {
  const request = new Request(`https://${headers["x-forwarded-host"]}${url}`, { headers });
  const response = staticFile(new URL(request.url).pathname) ?? redirected(request) ?? (await render(request));
  const passed = [...response.headers].filter(([name]) => !/^netlify-(cdn-cache-control|cache-tag)$/.test(name));
  // No entry of the durable cache, as after a hit at Netlify's edge, so only the adapter's own marks are left.
  outgoing.writeHead(response.status, [...passed, ["cache-status", '"Netlify Edge"; fwd=miss']].flat());
  outgoing.end(Buffer.from(await response.arrayBuffer()));
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
