// A stand-in for the few calls of Cloudflare's API that the stacks and Cloudflare's provider make.
import { randomUUID } from "node:crypto";
import type { Received, Reply } from "../../support/loopback.ts";
import { type Item, newId, placeRule, Rejection, ruleFrom, withinLimit } from "./cloudflare-rules.ts";
import { StandInWorkers } from "./cloudflare-workers.ts";
import { digest, type Props } from "./table.ts";

export interface Ruleset extends Item {
  rules: Item[];
}

interface Asked {
  /** The ids in the path, after the zone's. */
  ids: string[];
  query: URLSearchParams;
  body: Props;
  /** The body as it came, for one that is not JSON. */
  text: string;
}

type Route = [method: string, path: string, permission: string, perform: (asked: Asked) => unknown];

// Stands for a name such as example.com or example.co.uk. The real answer comes from the account, which knows an
// internationalised zone only by its name in Unicode.
const isZone = (name: string): boolean =>
  /^[^.]+\.((co|com|org|net)\.[a-z]{2}|[^.]+)$/.test(name) && !name.includes("xn--");

function pick<Found extends Item>(items: Found[], wanted: string | undefined, code = 10003): Found {
  const found = items.find(({ id, phase }) => id === wanted || phase === wanted);
  if (!found) throw new Rejection(404, code, "does not exist");
  return found;
}

function required(body: Props, key: string, code: number): unknown {
  if (body[key] === undefined) throw new Rejection(400, code, `${key} is required`);
  return body[key];
}

function workerRoutes(workers: StandInWorkers): Route[] {
  const route = (method: string, path: string, perform: (name: string, asked: Asked) => unknown): Route => [
    method,
    `accounts/\\w+/workers/${path}`,
    "Workers Scripts",
    (asked) => perform(asked.ids[0] ?? "", asked),
  ];
  return [
    route("GET", "subdomain", () => workers.findSubdomain()),
    route("GET", "services/ID", (name) => ({ default_environment: { script: workers.describe(name) } })),
    route("PUT", "scripts/ID", (name, { text }) => workers.upload(name, text)),
    route("DELETE", "scripts/ID", (name) => workers.remove(name)),
    route("GET", "scripts/ID/settings", (name) => workers.settings(name)),
    route("GET", "scripts/ID/content/v2", (name) => workers.named(name).content),
    route("GET", "scripts/ID/subdomain", (name) => workers.named(name).address),
    route("POST", "scripts/ID/subdomain", (name, { body }) => workers.setAddress(name, body)),
    route("DELETE", "scripts/ID/subdomain", (name) => workers.setAddress(name, {})),
  ];
}

/** An account with one zone, which answers to any name. */
export class StandInCloudflare {
  readonly token = `stand-in-${randomUUID()}`;
  readonly zone = {
    status: "active",
    paused: false,
    activated_on: "2020-01-01T00:00:00Z",
    plan: { legacy_id: "free" },
  };
  records: Item[] = [];
  rulesets: Ruleset[] = [];
  settings: Props = { ssl: "full" };
  certificates: Item[] = [];
  edgeCertificates: Props[] = [];
  tokens: Item[] = [];
  readonly workers = new StandInWorkers();
  readonly purges: { token: string; body: Props }[] = [];
  /** What the deploying token lacks, such as "DNS Edit" or "Cache Purge", and purge tokens that are refused. */
  denied: string[] = [];
  /** Comes between a request and its answer, which `perform` gives. */
  interfere = (_request: Received, perform: () => Reply): Reply => perform();

  readonly #routes: Route[] = [
    ["GET", "zones", "Zone", ({ query }) => this.#zonesNamed(query.get("name") ?? "")],
    ["GET", "ZONE", "Zone", () => this.zone],
    ["GET", "ZONE/dns_records", "DNS", ({ query }) => this.#listRecords(query)],
    ["POST", "ZONE/dns_records", "DNS", ({ body }) => this.putRecord(body)],
    ["GET", "ZONE/dns_records/ID", "DNS", ({ ids }) => this.#record(ids[0])],
    ["PUT", "ZONE/dns_records/ID", "DNS", ({ ids, body }) => this.putRecord(body, this.#record(ids[0]).id)],
    [
      "PATCH",
      "ZONE/dns_records/ID",
      "DNS",
      ({ ids: [id], body }) => this.putRecord({ ...this.#record(id), ...body }, id),
    ],
    ["DELETE", "ZONE/dns_records/ID", "DNS", ({ ids }) => this.#remove(this.records, this.#record(ids[0]))],
    ["GET", "ZONE/settings/ID", "Zone Settings", ({ ids: [id = ""] }) => ({ id, value: this.settings[id] })],
    [
      "PATCH",
      "ZONE/settings/ID",
      "Zone Settings",
      ({ ids: [id = ""], body }) => this.#set(id, required(body, "value", 1007)),
    ],
    ["GET", "ZONE/rulesets", "Cache Rules", () => this.rulesets.map(({ rules: _, ...ruleset }) => ruleset)],
    ["POST", "ZONE/rulesets", "Cache Rules", ({ body }) => this.addRuleset(body)],
    ["GET", "ZONE/rulesets/ID", "Cache Rules", ({ ids }) => pick(this.rulesets, ids[0])],
    ["GET", "ZONE/rulesets/phases/ID/entrypoint", "Cache Rules", ({ ids }) => pick(this.rulesets, ids[0])],
    ["PUT", "ZONE/rulesets/ID", "Cache Rules", ({ ids, body }) => this.#fill(pick(this.rulesets, ids[0]), body)],
    [
      "DELETE",
      "ZONE/rulesets/ID",
      "Cache Rules",
      ({ ids }) => this.#remove(this.rulesets, pick(this.rulesets, ids[0])),
    ],
    ["POST", "ZONE/rulesets/ID/rules", "Cache Rules", (asked) => this.#putRule(asked)],
    ["PATCH", "ZONE/rulesets/ID/rules/ID", "Cache Rules", (asked) => this.#putRule(asked)],
    [
      "DELETE",
      "ZONE/rulesets/ID/rules/ID",
      "Cache Rules",
      ({ ids }) => this.#removeRule(pick(this.rulesets, ids[0]), ids[1]),
    ],
    ["POST", "ZONE/purge_cache", "Cache Purge", () => ({ id: newId() })],
    ["GET", "ZONE/ssl/certificate_packs", "SSL and Certificates", () => this.edgeCertificates],
    ["POST", "certificates", "SSL and Certificates", ({ body }) => this.#issue(body)],
    ["GET", "certificates/ID", "SSL and Certificates", ({ ids }) => pick(this.certificates, ids[0])],
    ["POST", "accounts/\\w+/tokens", "Account API Tokens", ({ body }) => this.#mint(body)],
    [
      "GET",
      "accounts/\\w+/tokens/ID",
      "Account API Tokens",
      ({ ids }) => ({ ...pick(this.tokens, ids[0]), value: undefined }),
    ],
    [
      "DELETE",
      "accounts/\\w+/tokens/ID",
      "Account API Tokens",
      ({ ids }) => this.#remove(this.tokens, pick(this.tokens, ids[0])),
    ],
    ...workerRoutes(this.workers),
  ];

  answer(request: Received): Reply {
    return this.interfere(request, () => {
      const reply = (status: number, fields: object): Reply => ({
        status,
        headers: { "content-type": "application/json" },
        // The API leaves out an empty list of rules.
        body: JSON.stringify({ success: status === 200, errors: [], messages: [], ...fields }, (key, value) =>
          key === "rules" && value.length === 0 ? undefined : value,
        ),
      });
      try {
        const result = this.#perform(request);
        // A script comes without the envelope.
        if (typeof result === "string") return { status: 200, headers: { "content-type": "text/plain" }, body: result };
        return reply(200, { result });
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        return reply(error.status, { errors: [{ code: error.code, message: error.message }], result: null });
      }
    });
  }

  #perform({ method, url, headers, body: text }: Received): unknown {
    const { pathname, searchParams: query } = new URL(url, "http://stand-in");
    for (const [allowed, path, permission, perform] of this.#routes) {
      const match = new RegExp(`^/${path.replace("ZONE", "zones/\\w+").replaceAll("ID", "([\\w-]+)")}$`).exec(pathname);
      if (!match || allowed !== method) continue;
      const token = headers.authorization?.replace("Bearer ", "") ?? "";
      const isPurge = permission === "Cache Purge";
      const isDeploying = token === this.token;
      const lacks = isPurge
        ? [isDeploying ? permission : token]
        : [`${permission} Read`, ...(method === "GET" ? [] : [`${permission} Edit`])];
      if (!token || !(isDeploying || isPurge) || lacks.some((name) => this.denied.includes(name)))
        throw new Rejection(403, 10000, "Authentication error");
      const body = text.startsWith("{") ? JSON.parse(text) : {};
      if (isPurge && !body.purge_everything) required(body, "hosts", 1012);
      if (isPurge) this.purges.push({ token, body });
      // Clients ask for pages until one is empty.
      return Number(query.get("page")) > 1 ? [] : perform({ ids: match.slice(1), query, body, text });
    }
    throw new Rejection(400, 7003, `There is no stand-in for ${method} ${pathname}`);
  }

  #zonesNamed(name: string): Props[] {
    return isZone(name) ? [{ id: digest(name).slice(0, 32), name, account: { id: "a".repeat(32) }, ...this.zone }] : [];
  }

  #record(id: string | undefined): Item {
    return pick(this.records, id, 81044);
  }

  #listRecords(query: URLSearchParams): Item[] {
    return this.records.filter(({ name, type }) => name === query.get("name.exact") && type === query.get("type"));
  }

  putRecord(given: Props, id = newId()): Item {
    const name = required(given, "name", 9000);
    const others = this.records.filter((other) => other.id !== id);
    const types = [...others.filter((other) => other.name === name), given].map(({ type }) => String(type));
    if (types.includes("CNAME") && types.filter((type) => /^(A|AAAA|CNAME)$/.test(type)).length > 1)
      throw new Rejection(400, 81053, "An A, AAAA, or CNAME record with that host already exists.");
    if (others.some((other) => ["name", "type", "content"].every((key) => other[key] === given[key])))
      throw new Rejection(400, 81058, "An identical record already exists.");
    if (given.type === "MX") required(given, "priority", 9100);
    const now = new Date().toISOString();
    const created_on = this.records.find((other) => other.id === id)?.created_on ?? now;
    const defaults = { comment: null, tags: [], settings: {}, meta: {}, proxiable: true, proxied: false, ttl: 1 };
    const record = { ...defaults, created_on, modified_on: now, ...given, id };
    this.records = [...others, record];
    return record;
  }

  #set(id: string, value: unknown): Props {
    this.settings[id] = value;
    return { id, value };
  }

  addRuleset(given: Props): Ruleset {
    if (this.rulesets.some(({ phase, kind }) => phase === given.phase && kind === given.kind))
      throw new Rejection(400, 20217, "exceeded maximum number of zone rulesets for phase");
    const ruleset = this.#fill({ description: "", version: "1", id: newId(), rules: [] }, given);
    this.rulesets.push(ruleset);
    return ruleset;
  }

  get #limit(): number {
    return this.zone.plan.legacy_id === "free" ? 10 : 25;
  }

  #fill(ruleset: Ruleset, given: Props): Ruleset {
    const rules = (Array.isArray(given.rules) ? given.rules : []).map((rule) =>
      ruleFrom(rule, ruleset.rules.find(({ ref }) => ref === rule.ref)?.id),
    );
    return Object.assign(ruleset, given, { rules: withinLimit(rules, this.#limit) });
  }

  #putRule({ ids: [rulesetId, ruleId], body }: Asked): Ruleset {
    const ruleset = pick(this.rulesets, rulesetId);
    const old = ruleId === undefined ? undefined : pick(ruleset.rules, ruleId);
    if (old && body.ref !== (old.ref === old.id ? undefined : old.ref))
      throw new Rejection(400, 20142, "the reference cannot change");
    const rules = placeRule(ruleset.rules, ruleFrom(body, old?.id), body.position);
    return Object.assign(ruleset, { rules: withinLimit(rules, this.#limit) });
  }

  #removeRule(ruleset: Ruleset, id: string | undefined): Ruleset {
    this.#remove(ruleset.rules, pick(ruleset.rules, id));
    return ruleset;
  }

  #remove(items: Item[], item: Item): Props {
    items.splice(items.indexOf(item), 1);
    return { id: item.id };
  }

  #issue(body: Props): Item {
    required(body, "csr", 1002);
    const id = newId();
    const issued = {
      ...body,
      id,
      certificate: `stand-in certificate ${id}`,
      expires_on: "2040-01-01 00:00:00 +0000 UTC",
    };
    this.certificates.push(issued);
    return issued;
  }

  #mint(body: Props): Item {
    if (body.policies && this.denied.includes("Cache Purge"))
      throw new Rejection(400, 1001, "the creator has to hold the permission on that zone");
    const token = {
      ...body,
      name: required(body, "name", 1001),
      id: newId(),
      status: "active",
      value: digest(newId()),
    };
    this.tokens.push(token);
    return token;
  }
}
