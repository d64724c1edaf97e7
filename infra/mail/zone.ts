// The domain's Cloudflare zone: what it holds, and the records that the stack adds.

import * as pulumi from "@pulumi/pulumi";
import { type Connections, connectionsOf, recordsProbe } from "../clouds/cloudflare/connection.ts";
import { findRecords, findZone, type Zone } from "../clouds/cloudflare/lookups.ts";
import { markIn } from "../clouds/cloudflare/mark.ts";
import { createOwnedRecord, withOwnRecord } from "../clouds/cloudflare/owned-record.ts";
import { notesOf, type ZoneRecord } from "../clouds/cloudflare/record.ts";
import { type Claim, inTheWay, type Owner, ownMark, tokenFor } from "../clouds/cloudflare/record-plan.ts";
import { ownerOf } from "../clouds/cloudflare/stored-record.ts";
import { command } from "../problems/commands.ts";
import { say } from "../problems/message.ts";
import { type Problem, problem } from "../problems/problem.ts";
import type { Scope } from "../state/scope.ts";
import type { Stored } from "../state/stored.ts";
import { componentKey } from "../support/component-key.ts";
import { isWithin, plainContent, withParents } from "../support/dns.ts";
import type { History } from "./history.ts";
import { MAIL_LOOKUPS } from "./lookups.ts";
import { type NamePlan, planName } from "./record-plan.ts";
import type { MailRecord, Records } from "./records.ts";
import type { MailValues } from "./settings.ts";

/** What can be in the way at a name, by the type of the first record that is wanted there. */
const TYPES_TO_READ = {
  CNAME: ["CNAME", "TXT"],
  TXT: ["TXT", "CNAME", "NS"],
  MX: ["MX", "TXT", "CNAME", "A", "AAAA", "NS"],
};

/** `names` are those at which an earlier stack of the same name may have left its marks. */
export async function openZone(
  scope: Scope,
  { domain, takeOverFrom, skipPermissionChecks }: MailValues,
  names: string[],
  history: History,
  stored: Stored,
): Promise<MailZone> {
  const { name, parent } = scope;
  const [zone, connections] = await Promise.all([findZone(domain, parent), connectionsOf(parent)]);
  const marked = await Promise.all(
    (takeOverFrom ? names : []).map((host) => findRecords(zone.id, host, ["CNAME", "TXT"], parent)),
  );
  const owner = ownerOf(stored, tokenFor(componentKey(name, domain), takeOverFrom, marked.flat()), takeOverFrom);
  scope.notes.token = owner.token;
  scope.skipsPermissionChecks = skipPermissionChecks;
  return new MailZone({ scope, zone, connections, history, owner });
}

interface Context {
  scope: Scope;
  zone: Zone;
  connections: Connections;
  history: History;
  owner: Owner;
}

export class MailZone {
  readonly #context: Context;
  readonly #read = new Map<string, Promise<ZoneRecord[]>>();

  constructor(context: Context) {
    this.#context = context;
  }

  #find(host: string, types: string[]): Promise<ZoneRecord[]> {
    const { zone, scope } = this.#context;
    const key = `${host} ${types}`;
    const found = this.#read.get(key) ?? findRecords(zone.id, host, types, scope.parent);
    this.#read.set(key, found);
    return found;
  }

  /** Why records under this name would not be served, or could not be written. */
  async obstacles(under: string, willWrite: boolean): Promise<Problem[]> {
    const { zone, connections, scope } = this.#context;
    const orManual = say`To add the records where the name is served, run: ${command.set("dns", "manual")}`;
    if (zone.status !== "active")
      return [
        problem(
          "zone-inactive",
          say`The zone is ${zone.status}, so SES would not find the records. Wait until it is active. ${orManual}`,
        ),
      ];
    const below = withParents(under).filter((host) => !isWithin(zone.name, host));
    const [delegations, denials] = await Promise.all([
      Promise.all(below.map(async (host) => (await this.#find(host, ["NS"])).slice(0, 1))),
      scope
        .lookUps(MAIL_LOOKUPS)
        .denials(willWrite && !scope.skipsPermissionChecks ? [recordsProbe(zone.id)] : [], connections.direct),
    ]);
    const delegated = delegations
      .flat()
      .map(({ name, content }) => problem("name-delegated", say`${name} is delegated to ${content}. ${orManual}`));
    return [...delegated, ...denials];
  }

  /** The TXT records at a name, or undefined if the answer comes from outside the zone. */
  async texts(host: string): Promise<{ id: string; text: string; isMarked?: boolean }[] | undefined> {
    if (!isWithin(host, this.#context.zone.name)) return undefined;
    const found = await this.#find(host, TYPES_TO_READ.TXT);
    if (found.some(({ type }) => type !== "TXT")) return undefined;
    return found.map(({ id, content, comment }) => ({
      id,
      text: plainContent("TXT", content),
      isMarked: markIn(comment) !== undefined,
    }));
  }

  describeRivals(rivals: ZoneRecord[]): string {
    return inTheWay(rivals, this.#context.owner);
  }

  /** A plan for each name. */
  plan(wanted: Records): Promise<(NamePlan & { host: string })[]> {
    const { zone, connections, history, owner } = this.#context;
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
      return { host, ...planName(Object.fromEntries(here), found, history, owner) };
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
    this.#create(slot, "CNAME", record, stored ? notesOf(stored) : { comment: ownMark(this.#context.owner) });
  }

  #create(
    slot: string,
    type: MailRecord["type"],
    record: pulumi.Output<MailRecord | undefined>,
    claim: Claim,
  ): pulumi.Resource {
    const { scope, zone, connections } = this.#context;
    const args = {
      zoneId: zone.id,
      type,
      name: record.apply((known) => known?.name ?? ""),
      // The dashboard warns about TXT without quotes.
      content: record.apply((known) => (type === "TXT" ? `"${known?.content}"` : (known?.content ?? ""))),
      priority: type === "MX" ? record.apply((known) => known?.priority) : undefined,
      proxied: false,
      ttl: 1,
    };
    return createOwnedRecord(scope, slot, args, { ...claim, connection: connections.connection });
  }
}
