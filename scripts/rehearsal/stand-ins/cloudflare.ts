// A stand-in for Cloudflare's provider. Like the real one it keeps nothing itself, and calls the API that `send` reaches.
import { isDeepStrictEqual } from "node:util";
import { isRecord } from "../../../infra/support/records.ts";
import type { Reply } from "../../support/loopback.ts";
import { multipart } from "./cloudflare-workers.ts";
import { revealSecrets } from "./secrets.ts";
import { type Props, parseUrn, type StandInProvider } from "./table.ts";

export type Send = (method: string, path: string, body: string | undefined) => Promise<Reply>;

interface Endpoint {
  path(props: Props): string;
  fields: string[];
  replaceOn: string[];
  /** For a resource whose path holds its name: the method that both creates and updates it. */
  upsert?: string;
}

const inZone =
  (what: string) =>
  ({ zoneId }: Props): string =>
    `/zones/${zoneId}/${what}`;

const script = ({ accountId, scriptName }: Props): string => `/accounts/${accountId}/workers/scripts/${scriptName}`;

const ENDPOINTS: Record<string, Endpoint> = {
  DnsRecord: {
    path: inZone("dns_records"),
    fields: ["zoneId", "name", "type", "content", "priority", "proxied", "ttl", "comment", "tags"],
    replaceOn: ["zoneId", "type"],
  },
  Ruleset: {
    path: inZone("rulesets"),
    fields: ["zoneId", "name", "kind", "phase", "description", "rules"],
    replaceOn: ["zoneId", "name", "kind", "phase"],
  },
  ZoneSetting: {
    path: inZone("settings"),
    fields: ["zoneId", "settingId", "value"],
    replaceOn: ["zoneId", "settingId"],
  },
  OriginCaCertificate: {
    path: () => "/certificates",
    fields: ["csr", "hostnames", "requestType", "requestedValidity"],
    replaceOn: ["csr", "hostnames", "requestType", "requestedValidity"],
  },
  AccountToken: {
    path: ({ accountId }) => `/accounts/${accountId}/tokens`,
    fields: ["accountId", "name", "policies"],
    replaceOn: ["accountId"],
  },
  WorkersScript: {
    path: script,
    fields: ["accountId", "scriptName", "content", "bindings", "compatibilityDate", "compatibilityFlags", "migrations"],
    replaceOn: ["accountId", "scriptName"],
    upsert: "PUT",
  },
  WorkersScriptSubdomain: {
    path: (props) => `${script(props)}/subdomain`,
    fields: ["accountId", "scriptName", "enabled", "previewsEnabled"],
    replaceOn: ["accountId", "scriptName"],
    upsert: "POST",
  },
};

const LOOKUPS: Record<string, (args: Props) => [path: string, listName?: string]> = {
  getZones: ({ name }) => [`/zones?name=${encodeURIComponent(String(name))}`, "results"],
  getDnsRecords: ({ zoneId, name, type }) => [
    `/zones/${zoneId}/dns_records?name.exact=${isRecord(name) && name.exact}&type=${type}`,
    "results",
  ],
  getRulesets: ({ zoneId }) => [`/zones/${zoneId}/rulesets`, "rulesets"],
  getRuleset({ zoneId, id, rulesetId }) {
    if (rulesetId) throw new Error("Attribute Deprecated: Configure id instead. (rulesetId)");
    return [`/zones/${zoneId}/rulesets/${id}`];
  },
  getZoneSetting: ({ zoneId, settingId }) => [`/zones/${zoneId}/settings/${settingId}`],
};

const lastPart = (token: string): string => token.replace(/.*:/, "");

/** Whether this stand-in knows the type or look-up. The tables take the rest. */
export function isCloudflareStandIn(token: string, urn = ""): boolean {
  const name = lastPart(token);
  // A user's own Worker may use what the stand-in lacks. On mocks, with no URN, the site's migration does not run.
  if (name.startsWith("Workers") && !urn.includes(":CachedSite$")) return false;
  return token.startsWith("cloudflare:") && (name in ENDPOINTS || name in LOOKUPS);
}

const orNone = (value: unknown): unknown => (value === "" || isDeepStrictEqual(value, []) ? undefined : value);

function rename(value: unknown, change: (key: string) => string): unknown {
  if (Array.isArray(value)) return value.map((item) => rename(item, change));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).filter(([, inner]) => inner !== null);
  return Object.fromEntries(entries.map(([key, inner]) => [change(key), rename(inner, change)]));
}

// Pulumi puts names in camel case, and lists in the plural.
const toApi = (key: string): string =>
  key.replace("statusCodeTtls", "statusCodeTtl").replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
const toPulumi = (key: string): string =>
  key.replace("status_code_ttl", "statusCodeTtls").replace(/_(\w)/g, (_match, letter: string) => letter.toUpperCase());

/** The API adds fields to what is nested, such as a rule's id. */
function holds(stored: unknown, wanted: unknown): boolean {
  if (typeof stored !== "object" || typeof wanted !== "object" || !stored || !wanted) return stored === wanted;
  if (Array.isArray(stored) && Array.isArray(wanted) && stored.length !== wanted.length) return false;
  return Object.entries(wanted).every(([key, value]) => holds(Reflect.get(stored, key), value));
}

function endpointOf(urn: string): Endpoint & { isSetting: boolean } {
  const type = lastPart(parseUrn(urn).type);
  const endpoint = ENDPOINTS[type];
  if (!endpoint) throw new Error(`There is no stand-in for ${type}.`);
  return { ...endpoint, isSetting: type === "ZoneSetting" };
}

function bodyOf(props: Props): string {
  const { zoneId: _zone, accountId: _account, settingId: _setting, scriptName: _script, ...fields } = props;
  const { mainModule, content } = fields;
  if (typeof mainModule !== "string") return JSON.stringify(rename(fields, toApi));
  const metadata = JSON.stringify(rename({ ...fields, content: null }, toApi));
  return multipart({ [mainModule]: String(content), metadata });
}

function unlessNotFound(error: unknown): undefined {
  if (!/: 404 /.test(String(error))) throw error;
}

export function cloudflareProvider(send: Send): StandInProvider {
  async function call(method: string, path: string, props?: Props): Promise<Props> {
    const { status, body = "" } = await send(method, path, props && bodyOf(revealSecrets(props)));
    if (status !== 200) throw new Error(`failed to make http request: ${method} "${path}": ${status} ${body}`);
    const result = rename(JSON.parse(body).result, toPulumi);
    return isRecord(result) ? result : { list: result };
  }
  async function write(urn: string, given: Props, id?: string): Promise<{ id: string; outs: Props }> {
    const { path, isSetting, upsert } = endpointOf(urn);
    if (upsert)
      return { id: String(given.scriptName), outs: { ...(await call(upsert, path(given), given)), ...given } };
    const answer = await (isSetting
      ? call("PATCH", `${path(given)}/${given.settingId}`, given)
      : call(id ? "PUT" : "POST", path(given) + (id ? `/${id}` : ""), given));
    const secrets = Object.entries(given).filter(
      ([key, value]) => !isDeepStrictEqual(revealSecrets(given)[key], value),
    );
    return { id: String(answer.id), outs: { ...given, ...answer, ...Object.fromEntries(secrets) } };
  }
  return {
    create: (urn, inputs) => write(urn, inputs),
    update: (id, urn, _olds, news) => write(urn, news, id),
    // Against state, not against the API: an edit in the dashboard shows only after a refresh.
    async diff(_id, urn, stored, given) {
      const { fields, replaceOn } = endpointOf(urn);
      const [olds, news] = [revealSecrets(stored), revealSecrets(given)];
      const changed = fields.filter((key) => !holds(orNone(olds[key]), orNone(news[key])));
      return { changes: changed.length > 0, replaces: changed.filter((key) => replaceOn.includes(key)) };
    },
    async read(given, urn, props) {
      const { path, fields, upsert } = endpointOf(urn);
      if (upsert && props) {
        // Of a Worker it reads only whether it exists, and whether its address is on.
        const address = await call("GET", `${script(props)}/subdomain`).catch(unlessNotFound);
        return address ? { id: given, props: { ...props, ...("enabled" in props && address) } } : { id: "", props: {} };
      }
      // Without properties it is an import, whose id has the zone before it. With them, only their own id counts.
      const isImport = Object.keys(props ?? {}).length === 0;
      const [id, zoneId] = isImport ? given.split("/").reverse() : [props?.id, props?.zoneId];
      if (!id || (isImport && !zoneId)) throw new Error("failed to make http request: missing required id parameter");
      const found = await call("GET", `${path({ ...props, zoneId })}/${id}`).catch(unlessNotFound);
      if (!found) return { id: "", props: {} };
      const now: Props = JSON.parse(JSON.stringify({ ...props, comment: undefined, zoneId, ...found }));
      const inputs = Object.fromEntries(
        fields.flatMap((key) => (orNone(now[key]) === undefined ? [] : [[key, now[key]]])),
      );
      return { id, props: now, ...(isImport && { inputs }) };
    },
    // The real one fails too if it is gone already.
    async delete(id, urn, props) {
      const { path, isSetting, upsert } = endpointOf(urn);
      if (!isSetting) await call("DELETE", path(props) + (upsert ? "" : `/${id}`));
    },
    async invoke(token, args) {
      const lookup = LOOKUPS[lastPart(token)];
      if (!lookup) throw new Error(`There is no stand-in for ${token}.`);
      const [path, listName] = lookup(revealSecrets(args));
      const answer = await call("GET", path);
      return { outputs: listName ? { [listName]: answer.list } : answer };
    },
  };
}
