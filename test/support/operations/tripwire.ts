// Stands between a run and all of its loopback clouds, to deny one write or to kill the run at it.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, request as send } from "node:http";
import { buffer } from "node:stream/consumers";
import { engine } from "../deployment.ts";

const API_VARIABLE = /^(AWS_ENDPOINT_URL\w*|GOOGLE_\w+_ENDPOINT|CLOUDFLARE_BASE_URL|NETLIFY_API_URL)$/;

/** Such as "PutParameter" or "POST /zones/1/dns_records". Undefined for a read, or for a trial of a permission. */
function writeOf({ method, url, headers }, body) {
  const action =
    headers["x-amz-target"]?.split(".").at(-1) ??
    /(?:^|&)Action=(\w+)|\/operation\/(\w+)/.exec(`${body}&${url}`)?.slice(1).find(Boolean);
  if (action) return /^(Describe|Get|List|Simulate)/.test(action) ? undefined : action;
  const isTrial = String(body) === "{}" || (/\/certificates$/.test(url) && !body.includes("csr"));
  return /^(GET|HEAD)$/.test(method) || url.includes(":getIamPolicy") || isTrial ? undefined : `${method} ${url}`;
}

function denial({ headers }) {
  const said = "Denied by the test";
  const service = /\/(\w+)\/aws4_request/.exec(headers.authorization)?.[1];
  const error = `<Error><Code>AccessDenied</Code><Message>${said}</Message></Error>`;
  const xml = { ec2: `<Response><Errors>${error}</Errors></Response>`, s3: error }[service];
  if (xml || /^(iam|sns)$/.test(service)) return xml ?? `<ErrorResponse>${error}</ErrorResponse>`;
  return JSON.stringify({
    __type: "AccessDeniedException",
    message: said,
    error: { code: 403, message: said },
    errors: [{ code: 10000, message: said }],
  });
}

/** `atWrite(name, count)` gives "deny", "lose the answer", "hang" or nothing. `work` gets the variables that lead here. */
async function withTripwire(sandbox, atWrite, work) {
  const variables = Object.entries(await sandbox.environment()).filter(([name]) => API_VARIABLE.test(name));
  const fronts = new Map();
  let count = 0;
  for (const origin of new Set(variables.map(([, url]) => new URL(url).origin))) {
    const server = createServer(async (incoming, outgoing) => {
      const body = await buffer(incoming);
      const write = writeOf(incoming, body);
      const fate = write && atWrite(write, ++count);
      if (fate === "hang") return;
      if (fate === "deny") return outgoing.writeHead(403, { "content-type": "application/json" }).end(denial(incoming));
      const { method, headers } = incoming;
      send(origin + incoming.url, { method, headers }, (answer) => {
        if (!fate) return answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
        answer.resume();
        if (fate === "lose the answer") outgoing.writeHead(403).end(denial(incoming));
      }).end(body);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    fronts.set(origin, server);
  }
  const moved = (url) =>
    url.replace(/^http:\/\/[^/]+/, (origin) => `http://127.0.0.1:${fronts.get(origin).address().port}`);
  try {
    return await work(Object.fromEntries(variables.map(([name, url]) => [name, moved(url)])));
  } finally {
    for (const server of fronts.values()) server.close().closeAllConnections();
  }
}

/** `which` is a pattern for the writes, or the number of one. */
const matches = (which, write, count) => (typeof which === "number" ? count === which : which.test(write));

/** Runs the command while those writes are denied. With `carriedOut` they work, and only seem denied. */
export function denying(deployed, which, line = "up", { carriedOut = false } = {}) {
  const [command, ...flags] = line.split(" ");
  const fate = carriedOut ? "lose the answer" : "deny";
  const atWrite = (write, count) => matches(which, write, count) && fate;
  return withTripwire(deployed.sandbox, atWrite, (env) => deployed.attempt(command, flags, env));
}

/** Its plugins have process groups of their own, and share its session. */
export function killSession(pid) {
  for (const member of String(execFileSync("pgrep", ["-s", String(pid)])).match(/\d+/g)) {
    try {
      process.kill(Number(member), "SIGKILL");
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
    }
  }
}

/** Kills an up at that write, before the cloud gets it or after. Gives false if the up never got there. */
export async function killUpAt({ sandbox }, which, { carriedOut = false } = {}) {
  let child = {};
  const atWrite = (write, count) => {
    if (!matches(which, write, count)) return undefined;
    setTimeout(() => child.exitCode === null && child.signalCode === null && killSession(child.pid), 500);
    return carriedOut ? "keep the answer" : "hang";
  };
  return withTripwire(sandbox, atWrite, async (env) => {
    const options = {
      cwd: sandbox.project,
      env: { ...(await sandbox.environment()), ...env },
      detached: true,
      stdio: "ignore",
    };
    child = spawn(engine, ["up", "--yes", "--skip-preview", "--parallel=1"], options);
    return (await once(child, "exit"))[1] === "SIGKILL";
  });
}
