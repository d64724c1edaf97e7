// The records as receivers see them.

import { describe } from "../../../infra/clouds/cloudflare/record.ts";
import { findPolicies, judge } from "../../../infra/mail/dmarc.ts";
import { type LookUp, lookUpPublicly } from "../../../infra/mail/public-dns.ts";
import { clashes, type MailRecord, serves, zoneLine } from "../../../infra/mail/records.ts";
import { domainOf } from "../../../infra/mail/senders.ts";
import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";
import { ProblemError } from "../../../infra/problems/problem.ts";
import { messageOf, printable } from "../../../infra/support/text.ts";
import type { Check } from "../../support/checks.ts";
import type { MailOutputs } from "./outputs.ts";

const lookUp: LookUp = (name, type) =>
  lookUpPublicly(name, type).catch((error: unknown) => {
    throw new ProblemError("dns-unanswered", messageOf(error), "Without an answer, nothing is known about the record.");
  });

function recordCheck(record: MailRecord): Check {
  const { type, name } = record;
  return {
    name: `${type} ${name} is in public DNS`,
    fix: say`A new record takes minutes: use --wait. The name needs just this ${type} record, ${type === "CNAME" ? "not proxied or flattened" : "and no second one like it"}:\n${zoneLine(record)}\nIf the stack made it, run: ${command.upRefresh}`,
    async run() {
      const all = (await lookUp(name, type)).map((content) => ({ type, content }));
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
  const addRecord = say`${dmarc ? `A new record takes minutes: use --wait. It is:\n${zoneLine(dmarc)}\n` : ""}To have the stack add it, run: ${command.upRefresh}`;
  const dmarcChecks = [...(fromDomains.size > 0 ? fromDomains : [domain])].map(
    (from): Check => ({
      name: `mail from ${from} meets its DMARC policy`,
      fix: "Once that is changed, run this again.",
      async run(advise) {
        const policies = await findPolicies([from], (name) => lookUp(name, "TXT"));
        const { result, lacksRecord, note = "" } = judge(from, signing, policies);
        if (lacksRecord) throw new ProblemError("no-dmarc", note, addRecord);
        if (result === "fail") throw new ProblemError("dmarc-fails", note);
        if (note) advise(printable(note));
      },
    }),
  );
  // The user may have tightened the DMARC record, so only its effect is checked.
  return [...records.filter((record) => record !== dmarc).map(recordCheck), ...dmarcChecks];
}
