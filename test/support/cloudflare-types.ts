// Judges requests by Cloudflare's own client: it has to send the same method and path, and the call has to compile.
import { symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import Cloudflare from "cloudflare";
import { packagePath } from "../../infra/support/project.ts";
import { partsOf } from "../../scripts/rehearsal/stand-ins/cloudflare-workers.ts";
import { run } from "../../scripts/support/process.ts";
import { scratchFile } from "./scripts.ts";

/** A `*` is an argument of its own, and a name in braces is among the parameters. */
const CALLS = {
  "GET /zones": "zones.list",
  "GET /zones/{zone_id}": "zones.get",
  "GET /zones/{zone_id}/dns_records": "dns.records.list",
  "POST /zones/{zone_id}/dns_records": "dns.records.create",
  "GET /zones/{zone_id}/dns_records/*": "dns.records.get",
  "PUT /zones/{zone_id}/dns_records/*": "dns.records.update",
  "DELETE /zones/{zone_id}/dns_records/*": "dns.records.delete",
  "GET /zones/{zone_id}/settings/*": "zones.settings.get",
  "PATCH /zones/{zone_id}/settings/*": "zones.settings.edit",
  "GET /zones/{zone_id}/rulesets": "rulesets.list",
  "POST /zones/{zone_id}/rulesets": "rulesets.create",
  "GET /zones/{zone_id}/rulesets/*": "rulesets.get",
  "GET /zones/{zone_id}/rulesets/phases/*/entrypoint": "rulesets.phases.get",
  "POST /zones/{zone_id}/rulesets/*/rules": "rulesets.rules.create",
  "PATCH /zones/{zone_id}/rulesets/{ruleset_id}/rules/*": "rulesets.rules.edit",
  "DELETE /zones/{zone_id}/rulesets/{ruleset_id}/rules/*": "rulesets.rules.delete",
  "POST /zones/{zone_id}/purge_cache": "cache.purge",
  "GET /zones/{zone_id}/ssl/certificate_packs": "ssl.certificatePacks.list",
  "POST /certificates": "originCACertificates.create",
  "GET /certificates/*": "originCACertificates.get",
  "POST /accounts/{account_id}/tokens": "accounts.tokens.create",
  "GET /accounts/{account_id}/tokens/*": "accounts.tokens.get",
  "DELETE /accounts/{account_id}/tokens/*": "accounts.tokens.delete",
  "GET /accounts/{account_id}/workers/subdomain": "workers.subdomains.get",
  "PUT /accounts/{account_id}/workers/scripts/*": "workers.scripts.update",
  "DELETE /accounts/{account_id}/workers/scripts/*": "workers.scripts.delete",
  "GET /accounts/{account_id}/workers/scripts/*/settings": "workers.scripts.scriptAndVersionSettings.get",
  "GET /accounts/{account_id}/workers/scripts/*/content/v2": "workers.scripts.content.get",
  "GET /accounts/{account_id}/workers/scripts/*/subdomain": "workers.scripts.subdomain.get",
  "POST /accounts/{account_id}/workers/scripts/*/subdomain": "workers.scripts.subdomain.create",
};

/** Wrangler reads a Worker's migration tag with this. The client has no method for it. */
const UNLISTED = /^GET \/accounts\/\w+\/workers\/services\/[\w-]+$/;

function parametersOf(query, body) {
  const typed = (text) => (/^(\d+|true)$/.test(text) ? JSON.parse(text) : text);
  const asked = [...query].map(([key, text]) =>
    key.split(".").reduceRight((inner, name) => ({ [name]: inner }), typed(text)),
  );
  return Object.assign(
    body.startsWith("--") ? { metadata: JSON.parse(partsOf(body).metadata) } : JSON.parse(body || "{}"),
    ...asked,
  );
}

async function sentBy(call, args) {
  let sent = "nothing";
  const fetch = async (url, init) => {
    // The client tries a data URL, to see whether fetch takes forms.
    if (init) sent = `${init.method} ${new URL(url).pathname}`;
    return Response.json({ result: [] });
  };
  const names = call.split(".");
  const client = new Cloudflare({ apiToken: "none", baseURL: "http://127.0.0.1", fetch });
  await names
    .slice(0, -1)
    .reduce((inner, name) => inner[name], client)
    [names.at(-1)](...args);
  return sent;
}

async function statementFor({ method, url, body }) {
  const { pathname, searchParams } = new URL(url, "http://127.0.0.1");
  const line = `${method} ${pathname}`;
  if (UNLISTED.test(line)) return "";
  for (const [template, call] of Object.entries(CALLS)) {
    const match = new RegExp(`^${template.replace("*", "(?<id>[^/]+)").replace(/\{(\w+)\}/g, "(?<$1>[^/]+)")}$`).exec(
      line,
    );
    if (!match) continue;
    const { id, ...inPath } = match.groups ?? {};
    const parameters = { ...inPath, ...parametersOf(searchParams, body) };
    const args = [...(id ? [id] : []), parameters];
    if ((await sentBy(call, args)) !== line) break;
    // A trial of a permission is incomplete on purpose.
    const isTrial = body === "{}" || (line === "POST /certificates" && !parameters.csr);
    return isTrial ? "" : `client.${call}(${args.map((arg) => JSON.stringify(arg))});`;
  }
  throw new Error(`Cloudflare's client makes no request ${line}`);
}

/** What the compiler has against the statements, each followed by the statement. They can use `client`. */
export async function compile(statements) {
  const lines = ['import Cloudflare from "cloudflare"; const client = new Cloudflare();', ...statements];
  const cwd = dirname(scratchFile("check.mts", lines.join("\n")));
  symlinkSync(packagePath("test/node_modules"), join(cwd, "node_modules"));
  const flags = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "check.mts"];
  const { code, output } = await run(packagePath("test/node_modules/.bin/tsc"), flags, { cwd });
  const errors = [...output.matchAll(/^check\.mts\((\d+),.*/gm)].map(([error, line]) => `${error} ${lines[line - 1]}`);
  return code === 0 || errors.length > 0 ? errors : [output];
}

export const typeErrorsIn = async (requests) => compile(new Set(await Promise.all(requests.map(statementFor))));
