// Looks at the domain's DNS before anything is created, and reports all that is in the way at once.

import { describe } from "../clouds/cloudflare/record.ts";
import { command } from "../problems/commands.ts";
import { type Message, say } from "../problems/message.ts";
import { problem } from "../problems/problem.ts";
import { Refusal, refuseAll } from "../problems/refusal.ts";
import type { Scope } from "../state/scope.ts";
import type { Stored } from "../state/stored.ts";
import { findPolicies, judge, type Signing, wantsMildPolicy } from "./dmarc.ts";
import type { History } from "./history.ts";
import { MAIL_LOOKUPS } from "./lookups.ts";
import type { LookUp } from "./public-dns.ts";
import {
  clashes,
  dkimRecords,
  dkimSlot,
  dmarcRecords,
  dmarcSlot,
  type EasyDkim,
  type FoundRecord,
  type MailRecord,
  MILD_DMARC,
  mailFromRecords,
  type Records,
  serves,
} from "./records.ts";
import { domainOf, sendersOf } from "./senders.ts";
import type { MailValues } from "./settings.ts";
import type { MailZone } from "./zone.ts";

export interface Needs extends Signing {
  region: string;
  /** Only once the identity exists. */
  easyDkim?: EasyDkim;
}

export interface DnsPlan {
  /** Absent with `dns: manual`. */
  zone?: MailZone;
  /** Those for MAIL FROM and DMARC. */
  records: Records;
  warnings: Message[];
}

export async function planDns(
  scope: Scope,
  values: MailValues,
  needs: Needs,
  history: History,
  stored: Stored,
): Promise<DnsPlan> {
  const forMailFrom = mailFromRecords(needs.mailFrom, needs.region);
  const all = { ...dkimRecords(values.domain, needs.easyDkim), ...forMailFrom, ...dmarcRecords(values.domain) };
  const names = Object.values(all).map(({ name }) => name);
  // Imported here, so that `dns: manual` needs no SDK of Cloudflare's installed.
  const zone =
    values.dns === "cloudflare"
      ? await (await import("./zone.ts")).openZone(scope, values, names, history, stored)
      : undefined;
  const { publicDns } = scope.lookUps(MAIL_LOOKUPS);
  const dmarc = await planDmarc(values, needs, zone, history, publicDns);
  const records = { ...forMailFrom, ...dmarc.records };
  const warnings = await (zone
    ? reviewZone(zone, values, needs, records, history)
    : reviewManual(values, needs, history, publicDns));
  return { zone, records, warnings: [...warnings, ...dmarc.notes] };
}

async function planDmarc(
  values: MailValues,
  signing: Signing,
  zone: MailZone | undefined,
  history: History,
  lookUp: LookUp,
): Promise<{ records: Records; notes: string[] }> {
  const { domain } = values;
  const fromDomains = [...new Set([...sendersOf(values).values()].flat().map(domainOf))];
  const ownId = history.record(dmarcSlot(domain))?.id;
  let hasOurs = false;
  const others = await findPolicies([domain, ...fromDomains], async (host) => {
    const found =
      (await zone?.texts(host)) ?? (await lookUp(host, "TXT")).map((text) => ({ id: "", text, isMarked: false }));
    // A record that the user has tightened is theirs from then on. One with a mark is for the record planner to judge.
    const ours = found.find(
      ({ id, text, isMarked }) =>
        text === MILD_DMARC && host === `_dmarc.${domain}` && (!zone || id === ownId || isMarked),
    );
    hasOurs ||= ours !== undefined;
    return found.filter((record) => record !== ours).map(({ text }) => text);
  });
  const adds = wantsMildPolicy(domain, others, hasOurs);
  const policies = adds ? new Map(others).set(domain, [MILD_DMARC]) : others;
  const notes = fromDomains
    .map((from) => judge(from, signing, policies))
    .flatMap(({ result, note }) => (result !== "pass" && note) || []);
  return { records: adds ? dmarcRecords(domain) : {}, notes: [...new Set(notes)] };
}

const chooseAnother = (host: string): Message =>
  say`MAIL FROM needs a name with no other use. To choose another, run: ${command.set("mailFrom", host.startsWith("ses.") ? "ses-bounce" : "ses")}`;

async function reviewZone(
  zone: MailZone,
  { domain, existingIdentity }: MailValues,
  { mailFrom, easyDkim }: Needs,
  records: Records,
  history: History,
): Promise<Message[]> {
  const plans = await zone.plan({ ...dkimRecords(domain, easyDkim), ...records });
  const willWrite = plans.some(({ claims }) => [...claims.keys()].some((slot) => !history.record(slot)));
  const problems = await zone.obstacles(`_domainkey.${domain}`, willWrite || !(easyDkim || existingIdentity));
  const warnings: Message[] = [];
  for (const plan of plans) {
    const { host, rivals } = plan;
    problems.push(...plan.problems);
    warnings.push(...plan.warnings);
    if (rivals.length === 0) continue;
    const taken = `${host} has records that are not the stack's: ${zone.describeRivals(rivals)}.`;
    if (host === mailFrom && host !== history.mailFrom && !existingIdentity)
      problems.push(problem("mail-from-in-use", say`${taken} ${chooseAnother(host)}`));
    else
      warnings.push(
        say`${taken} They stay, and the stack adds nothing there. ${command.verify} tells whether your mail lacks a record.`,
      );
  }
  refuseAll(`Nothing was changed for ${domain}:`, problems);
  return warnings;
}

async function reviewManual(
  { domain, existingIdentity }: MailValues,
  { mailFrom, region }: Needs,
  history: History,
  lookUp: LookUp,
): Promise<string[]> {
  const warnings: string[] = [];
  const wanted = mailFromRecords(mailFrom, region);
  if ([dkimSlot(domain, 0), dmarcSlot(domain), ...Object.keys(wanted)].some(history.record)) {
    warnings.push(
      "dns is now manual, so this deletes the stack's records from Cloudflare. If Cloudflare still serves the domain, add them again at once, or SES stops sending.",
    );
  }
  if (!mailFrom || existingIdentity || mailFrom === history.mailFrom) return warnings;
  const rivals = (await recordsOnlyAt(mailFrom, lookUp)).filter((found) =>
    Object.values(wanted).some((record) => found.type === "CNAME" || isRival(found, record)),
  );
  if (rivals.length === 0) return warnings;
  throw new Refusal(
    "mail-from-in-use",
    say`Nothing was changed: ${mailFrom} already has ${describe(rivals)}. ${chooseAnother(mailFrom)}`,
  );
}

const isRival = (found: FoundRecord, wanted: MailRecord): boolean =>
  found.type === wanted.type && clashes(found, wanted) && !serves(found, wanted);

/** Without what a wildcard gives every name. */
async function recordsOnlyAt(host: string, lookUp: LookUp): Promise<FoundRecord[]> {
  const unused = host.replace(/^[^.]+/, "shoestring-unused");
  const lists = (["MX", "TXT", "CNAME"] as const).map(async (type) => {
    const [here, anywhere] = await Promise.all([lookUp(host, type), lookUp(unused, type)]);
    return here.filter((content) => !anywhere.includes(content)).map((content) => ({ type, content }));
  });
  return (await Promise.all(lists)).flat();
}
