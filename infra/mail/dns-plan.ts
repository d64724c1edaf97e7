// Looks at the domain's DNS before anything is created, and reports all that is in the way at once.
import * as pulumi from "@pulumi/pulumi";
import { Refusal } from "../support/refusal.ts";
import { messageOf } from "../support/text.ts";
import { findPolicies, judge, type Signing, wantsMildPolicy } from "./dmarc.ts";
import type { History } from "./history.ts";
import { type LookUp, lookUpPublicly } from "./public-dns.ts";
import { describe } from "./record-plan.ts";
import {
  clashes,
  dkimRecords,
  dkimSlot,
  dmarcRecords,
  dmarcSlot,
  type EasyDkim,
  type FoundRecord,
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
  warnings: string[];
}

const OTHER_MAIL_FROM = "MAIL FROM needs a name with no other use. To choose another, run: pulumi config set mailFrom";

const lookUp: LookUp = async (name, type) =>
  pulumi.runtime.hasEngine()
    ? lookUpPublicly(name, type).catch((error: unknown) => {
        throw new Refusal(`Nothing was changed: ${messageOf(error)}`);
      })
    : [];

export async function planDns(
  name: string,
  values: MailValues,
  needs: Needs,
  history: History,
  parent: pulumi.Resource,
): Promise<DnsPlan> {
  // Imported here, so that `dns: manual` needs no SDK of Cloudflare's installed.
  const zone =
    values.dns === "cloudflare"
      ? await (await import("./zone.ts")).openZone(name, values.domain, history, parent)
      : undefined;
  const dmarc = await planDmarc(values, needs, zone, history);
  const records = { ...mailFromRecords(needs.mailFrom, needs.region), ...dmarc.records };
  const warnings = await (zone
    ? reviewZone(zone, values, needs, records, history)
    : reviewManual(values, needs, history));
  return { zone, records, warnings: [...warnings, ...dmarc.notes] };
}

async function planDmarc(
  values: MailValues,
  signing: Signing,
  zone: MailZone | undefined,
  history: History,
): Promise<{ records: Records; notes: string[] }> {
  const { domain } = values;
  const fromDomains = [...new Set([...sendersOf(values).values()].flat().map(domainOf))];
  const ownId = history.record(dmarcSlot(domain))?.id;
  let hasOurs = false;
  const others = await findPolicies([domain, ...fromDomains], async (host) => {
    const found = (await zone?.texts(host)) ?? (await lookUp(host, "TXT")).map((text) => ({ id: "", text }));
    // A record that the user has tightened is theirs from then on.
    const ours = found.find(
      ({ id, text }) => text === MILD_DMARC && host === `_dmarc.${domain}` && (!zone || id === ownId),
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

const otherLabel = (host: string): string => (host.startsWith("ses.") ? "ses-bounce" : "ses");

async function reviewZone(
  zone: MailZone,
  { domain, existingIdentity }: MailValues,
  { mailFrom, easyDkim }: Needs,
  records: Records,
  history: History,
): Promise<string[]> {
  const plans = await zone.plan({ ...dkimRecords(domain, easyDkim), ...records });
  const willWrite = plans.some(({ claims }) => [...claims.keys()].some((slot) => !history.record(slot)));
  const problems = await zone.obstacles([`_domainkey.${domain}`], willWrite || !(easyDkim || existingIdentity));
  const warnings: string[] = [];
  for (const plan of plans) {
    const { host, rivals } = plan;
    problems.push(...plan.problems);
    warnings.push(...plan.warnings);
    if (rivals.length === 0) continue;
    const taken = `${host} has records that are not the stack's: ${describe(rivals)}.`;
    if (host === mailFrom && host !== history.mailFrom && !existingIdentity)
      problems.push(`${taken} ${OTHER_MAIL_FROM} ${otherLabel(host)}`);
    else
      warnings.push(
        `${taken} They stay, and stand in the way of what your mail needs there. npm run verify says more.`,
      );
  }
  if (problems.length > 0)
    throw new Refusal(`Nothing was changed for ${domain}:\n${problems.map((problem) => `  ${problem}`).join("\n")}`);
  return warnings;
}

async function reviewManual(
  { domain, existingIdentity }: MailValues,
  { mailFrom, region }: Needs,
  history: History,
): Promise<string[]> {
  const warnings: string[] = [];
  const wanted = mailFromRecords(mailFrom, region);
  if ([dkimSlot(domain, 0), dmarcSlot(domain), ...Object.keys(wanted)].some(history.record)) {
    warnings.push(
      "dns is now manual, so this deletes the stack's records from Cloudflare. If Cloudflare still serves the domain, add them again at once, or SES stops sending.",
    );
  }
  if (!mailFrom || existingIdentity) return warnings;
  const lists = Object.values(wanted).map(async (record) =>
    (await lookUp(mailFrom, record.type))
      .map((content): FoundRecord => ({ type: record.type, content }))
      .filter((found) => clashes(found, record) && !serves(found, record)),
  );
  const rivals = (await Promise.all(lists)).flat();
  if (rivals.length > 0)
    warnings.push(`${mailFrom} already answers with ${describe(rivals)}. ${OTHER_MAIL_FROM} ${otherLabel(mailFrom)}`);
  return warnings;
}
