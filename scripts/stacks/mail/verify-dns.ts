// The records as receivers see them.
import { describe } from "../../../infra/clouds/cloudflare/record.ts";
import { findPolicies, judge } from "../../../infra/mail/dmarc.ts";
import { lookUpPublicly } from "../../../infra/mail/public-dns.ts";
import { clashes, type MailRecord, serves, zoneLine } from "../../../infra/mail/records.ts";
import { domainOf } from "../../../infra/mail/senders.ts";
import type { Check } from "../../support/checks.ts";
import type { MailOutputs } from "./outputs.ts";

const unlessUnanswered = (found: string): string | undefined =>
  /MAIL_DNS_SERVER/.test(found) ? "Without an answer, nothing is known about the record." : undefined;

function recordCheck(record: MailRecord): Check {
  const { type, name } = record;
  return {
    name: `${type} ${name} is in public DNS`,
    fix: `A new record takes minutes: use --wait. The name needs just this ${type} record, ${type === "CNAME" ? "not proxied or flattened" : "and no second one like it"}:\n${zoneLine(record)}\nIf the stack made it, run: pulumi up --refresh`,
    fixFor: unlessUnanswered,
    async run() {
      const all = (await lookUpPublicly(name, type)).map((content) => ({ type, content }));
      const found = all.filter((other) => clashes(other, record));
      if (found.length !== 1 || !found.every((other) => serves(other, record)))
        throw new Error(`found ${describe(found) || "none"}`);
    },
  };
}

export function dnsChecks({ domain, records, senders }: MailOutputs): Check[] {
  const fromDomains = new Set(Object.values(senders).flatMap(({ addresses }) => addresses.map(domainOf)));
  const signing = { dkimDomain: domain, mailFrom: records.find(({ type }) => type === "MX")?.name };
  const dmarc = records.find(({ name }) => name.startsWith("_dmarc."));
  const dmarcChecks = [...(fromDomains.size > 0 ? fromDomains : [domain])].map(
    (from): Check => ({
      name: `mail from ${from} meets its DMARC policy`,
      fix: "Once that is changed, run this again.",
      fixFor(found) {
        if (!found.startsWith("No DMARC")) return unlessUnanswered(found);
        return `${dmarc ? `A new record takes minutes: use --wait. It is:\n${zoneLine(dmarc)}\n` : ""}To have the stack add it, run: pulumi up --refresh`;
      },
      adviceFor: (note) => note,
      async run() {
        const policies = await findPolicies([from], (name) => lookUpPublicly(name, "TXT"));
        const { result, note = "" } = judge(from, signing, policies);
        if (result === "fail") throw new Error(note);
        return note;
      },
    }),
  );
  // The user may have tightened the DMARC record, so only its effect is checked.
  return [...records.filter((record) => record !== dmarc).map(recordCheck), ...dmarcChecks];
}
