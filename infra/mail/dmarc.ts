// Which DMARC policy applies to a sender's mail, and whether the mail passes it.
import { withParents } from "../support/dns.ts";
import { quote } from "../support/text.ts";
import { MILD_DMARC } from "./records.ts";

/** The DMARC records of each domain. */
export type Policies = Map<string, string[]>;

export interface Signing {
  /** SES signs as the identity's domain. Undefined if it does not sign. */
  dkimDomain?: string;
  mailFrom?: string;
}

export interface Verdict {
  /** A fragile pass is by SPF only. */
  result: "pass" | "fragile" | "fail";
  /** It fails because no record applies. */
  lacksRecord?: true;
  /** Only if there is something to know. */
  note?: string;
}

export async function findPolicies(domains: string[], textsAt: (name: string) => Promise<string[]>): Promise<Policies> {
  const found = [...new Set(domains.flatMap(withParents))].map(async (domain): Promise<[string, string[]]> => {
    const texts = await textsAt(`_dmarc.${domain}`);
    return [domain, texts.filter((text) => /^\s*v\s*=\s*DMARC1\b/i.test(text))];
  });
  return new Map(await Promise.all(found));
}

/** A record of the domain's own overrides a parent's, so ours would weaken that. `others` are without ours. */
export function wantsMildPolicy(domain: string, others: Policies, hasOurs: boolean): boolean {
  const [own = [], ...parents] = withParents(domain).map((name) => others.get(name) ?? []);
  return own.length === 0 && parents.flat().every((record) => hasOurs && record === MILD_DMARC);
}

function tagsOf(record = ""): Map<string, string> {
  const pairs = record.toLowerCase().matchAll(/(\w+)\s*=\s*([^;]*)/g);
  return new Map([...pairs].map(([, tag = "", value = ""]) => [tag, value.trim()]));
}

/** The From domain's own, else the organisation's, else a public suffix's. A level between them does not count. */
function policyDomain(from: string, policies: Policies): string | undefined {
  const holders = withParents(from).filter((name) => policies.get(name)?.length);
  if (holders[0] === from) return from;
  const psdOf = (name: string): string | undefined => tagsOf(policies.get(name)?.[0]).get("psd");
  return holders.find((name) => psdOf(name) === "n") ?? holders.findLast((name) => psdOf(name) !== "y") ?? holders[0];
}

export function judge(from: string, { dkimDomain, mailFrom }: Signing, policies: Policies): Verdict {
  const at = policyDomain(from, policies);
  if (!at)
    return {
      result: "fail",
      lacksRecord: true,
      note: `No DMARC record applies to ${from}, and large mailbox providers want one.`,
    };
  const [record = "", ...more] = policies.get(at) ?? [];
  if (more.length > 0)
    return { result: "fail", note: `_dmarc.${at} has ${more.length + 1} DMARC records, so none counts. Keep one.` };

  const tags = tagsOf(record);
  // Receivers take a record with reports and no policy as p=none.
  const hasPolicy = /^(none|quarantine|reject)$/.test(tags.get("p") ?? "") || tags.has("rua");
  if (!hasPolicy || !/^[vV]\s*=\s*DMARC1\s*;/.test(record))
    return {
      result: "fail",
      note: `Receivers ignore _dmarc.${at}, ${quote(record)}. It must start like "${MILD_DMARC}".`,
    };
  const aligns = (tag: string, domain?: string): boolean =>
    Boolean(domain) && (tags.get(tag) !== "s" || domain === from);
  const [byDkim, bySpf] = [aligns("adkim", dkimDomain), aligns("aspf", mailFrom)];
  if (byDkim && bySpf) return { result: "pass" };
  const noSpf = mailFrom ? `_dmarc.${at} has aspf=s` : "the identity has no MAIL FROM subdomain";
  if (byDkim)
    return { result: "pass", note: `Mail from ${from} passes DMARC by DKIM only, because ${noSpf}. That is enough.` };

  const noDkim = dkimDomain ? `_dmarc.${at} has adkim=s and SES signs as ${dkimDomain}` : "the identity has DKIM off";
  const fix = dkimDomain
    ? `Send from ${dkimDomain} itself, or give ${from} a stack of its own.`
    : "Turn DKIM on in the SES console.";
  if (bySpf)
    return { result: "fragile", note: `Mail from ${from} fails DMARC once it is forwarded, because ${noDkim}. ${fix}` };
  const policy = (at === from ? undefined : tags.get("sp")) ?? tags.get("p") ?? "none";
  return {
    result: "fail",
    note: `Mail from ${from} fails DMARC (policy: ${policy}), because ${noDkim}, and ${noSpf}. ${fix}`,
  };
}
