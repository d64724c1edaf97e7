// The domain's Cloudflare zone: what it holds, and the records that the stack adds.
import * as pulumi from "@pulumi/pulumi";
import { type Connections, connectionsOf, findDenials, recordsProbe } from "../clouds/cloudflare/connection.ts";
import { findRecords, findZone, type Zone } from "../clouds/cloudflare/lookups.ts";
import { createOwnedRecord, withOwnRecord } from "../clouds/cloudflare/owned-record.ts";
import { CREATED, notesOf, type ZoneRecord } from "../clouds/cloudflare/record.ts";
import { componentKey } from "../support/component-key.ts";
import { isWithin, plainContent, withParents } from "../support/dns.ts";
import type { History } from "./history.ts";
import { type Claim, type NamePlan, planName } from "./record-plan.ts";
import type { MailRecord, Records } from "./records.ts";

/** What can be in the way at a name, by the type of the first record that is wanted there. */
const TYPES_TO_READ = {
  CNAME: ["CNAME", "TXT"],
  TXT: ["TXT", "CNAME", "NS"],
  MX: ["MX", "TXT", "CNAME", "A", "AAAA", "NS"],
};

export async function openZone(
  name: string,
  domain: string,
  history: History,
  parent: pulumi.Resource,
): Promise<MailZone> {
  const [zone, connections] = await Promise.all([findZone(domain, parent), connectionsOf(parent)]);
  return new MailZone({
    name,
    zone,
    connections,
    history,
    parent,
    mark: `${CREATED} for ${componentKey(name, domain)}`,
  });
}

interface Context {
  name: string;
  zone: Zone;
  connections: Connections;
  history: History;
  parent: pulumi.Resource;
  mark: string;
}

export class MailZone {
  readonly #context: Context;
  readonly #read = new Map<string, Promise<ZoneRecord[]>>();

  constructor(context: Context) {
    this.#context = context;
  }

  #find(host: string, types: string[]): Promise<ZoneRecord[]> {
    const { zone, parent } = this.#context;
    const key = `${host} ${types}`;
    const found = this.#read.get(key) ?? findRecords(zone.id, host, types, parent);
    this.#read.set(key, found);
    return found;
  }

  /** Why records under this name would not be served, or could not be written. */
  async obstacles(under: string, willWrite: boolean): Promise<string[]> {
    const { zone, connections } = this.#context;
    const orManual = "To add the records where the name is served, run: pulumi config set dns manual";
    if (zone.status !== "active")
      return [`The zone is ${zone.status}, so SES would not find the records. Wait until it is active. ${orManual}`];
    const below = withParents(under).filter((host) => !isWithin(zone.name, host));
    const [delegations, denials] = await Promise.all([
      Promise.all(below.map(async (host) => (await this.#find(host, ["NS"])).slice(0, 1))),
      findDenials(willWrite ? [recordsProbe(zone.id)] : [], connections.direct),
    ]);
    const delegated = delegations.flat().map(({ name, content }) => `${name} is delegated to ${content}. ${orManual}`);
    return [...delegated, ...denials];
  }

  /** The TXT records at a name, or undefined if the answer comes from outside the zone. */
  async texts(host: string): Promise<{ id: string; text: string }[] | undefined> {
    if (!isWithin(host, this.#context.zone.name)) return undefined;
    const found = await this.#find(host, TYPES_TO_READ.TXT);
    if (found.some(({ type }) => type !== "TXT")) return undefined;
    return found.map(({ id, content }) => ({ id, text: plainContent("TXT", content) }));
  }

  /** A plan for each name. */
  plan(wanted: Records): Promise<(NamePlan & { host: string })[]> {
    const { zone, connections, history, mark } = this.#context;
    const entries = Object.entries(wanted);
    const firsts = entries.filter(
      ([, { name }], index) => entries.findIndex(([, other]) => other.name === name) === index,
    );
    const plans = firsts.map(async ([, { name: host, type }]) => {
      const here = entries.filter(([, { name }]) => name === host);
      let found = await this.#find(host, TYPES_TO_READ[type]);
      for (const [slot] of here)
        found = await withOwnRecord(
          found,
          { zoneId: zone.id, host, ownId: history.record(slot)?.id },
          connections.direct,
        );
      return { host, ...planName(Object.fromEntries(here), found, history.record, mark) };
    });
    return Promise.all(plans);
  }

  async publish(wanted: Records): Promise<pulumi.Resource[]> {
    const claims = new Map((await this.plan(wanted)).flatMap((plan) => [...plan.claims]));
    return Object.entries(wanted).flatMap(([slot, record]) => {
      const claim = claims.get(slot);
      return claim ? [this.#create(slot, record.type, pulumi.output(record), claim)] : [];
    });
  }

  /** For a preview, of a CNAME whose name is not known yet. */
  foresee(slot: string, record: pulumi.Output<MailRecord | undefined>): void {
    const stored = this.#context.history.record(slot);
    this.#create(slot, "CNAME", record, stored ? notesOf(stored) : { comment: this.#context.mark });
  }

  #create(
    slot: string,
    type: MailRecord["type"],
    record: pulumi.Output<MailRecord | undefined>,
    { importId, ...notes }: Claim,
  ): pulumi.Resource {
    const { name, zone, connections, parent } = this.#context;
    const args = {
      zoneId: zone.id,
      type,
      name: record.apply((known) => known?.name ?? ""),
      // The dashboard warns about TXT without quotes.
      content: record.apply((known) => (type === "TXT" ? `"${known?.content}"` : (known?.content ?? ""))),
      priority: type === "MX" ? record.apply((known) => known?.priority) : undefined,
      proxied: false,
      ttl: 1,
      ...notes,
    };
    const ownership = { importId, adopted: false, connection: connections.connection };
    return createOwnedRecord(`${name}-${slot}`, args, ownership, { parent });
  }
}
