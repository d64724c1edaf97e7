// The DNS records that SES needs, and how they are shown to a user who adds them by hand.
import { plainContent } from "../support/dns.ts";

export interface MailRecord {
  type: "CNAME" | "MX" | "TXT";
  name: string;
  /** TXT is without quotes here. */
  content: string;
  priority?: number;
}

/** By the ends of their resources' names, which users have in state. */
export type Records = Record<string, MailRecord>;

export interface EasyDkim {
  tokens: string[];
  signingZone: string;
}

/** It asks for nothing, since a stricter policy would hit the domain's other mail too. */
export const MILD_DMARC = "v=DMARC1; p=none";

/** By number, as the tokens are unknown in the first preview. */
export const dkimSlot = (domain: string, index: number): string => `dkim-${index + 1}-${domain}`;

/** Sorted, since SES promises no order. */
export function dkimRecords(domain: string, dkim: EasyDkim | undefined): Records {
  const entries = dkim?.tokens
    .toSorted()
    .map((token, index): [string, MailRecord] => [
      dkimSlot(domain, index),
      { type: "CNAME", name: `${token}._domainkey.${domain}`, content: `${token}.${dkim.signingZone}` },
    ]);
  return Object.fromEntries(entries ?? []);
}

export function mailFromRecords(name: string | undefined, region: string): Records {
  if (!name) return {};
  return {
    [`mx-${name}`]: { type: "MX", name, content: `feedback-smtp.${region}.amazonses.com`, priority: 10 },
    [`spf-${name}`]: { type: "TXT", name, content: "v=spf1 include:amazonses.com ~all" },
  };
}

export const dmarcSlot = (domain: string): string => `dmarc-${domain}`;

export function dmarcRecords(domain: string): Records {
  return { [dmarcSlot(domain)]: { type: "TXT", name: `_dmarc.${domain}`, content: MILD_DMARC } };
}

export interface FoundRecord {
  type: string;
  content: string;
  proxied?: boolean;
}

/** Whether a record at the same name does the job of `wanted`. */
export function serves({ type, content, proxied }: FoundRecord, wanted: MailRecord): boolean {
  if (type !== wanted.type || proxied) return false;
  const plain = plainContent(type, content);
  if (!wanted.content.startsWith("v=spf1")) return plain === plainContent(type, wanted.content);
  return /^v=spf1( \S+)* \+?include:amazonses\.com( |$)/i.test(plain);
}

/** Whether a record at the same name cannot stand beside `wanted`. TXT records of other kinds can. */
export function clashes({ type, content }: FoundRecord, wanted: MailRecord): boolean {
  if (type !== "TXT" || wanted.type === "CNAME") return true;
  const kindOf = (text: string): string | undefined => /^v=\w+/i.exec(text)?.[0].toLowerCase();
  return wanted.type === "TXT" && kindOf(plainContent(type, content)) === kindOf(wanted.content);
}

export function recordsTable(records: MailRecord[]): string {
  const width = Math.max(4, ...records.map(({ name }) => name.length));
  const row = (type: string, name: string, priority: string, value: string): string =>
    `${type.padEnd(5)}  ${name.padEnd(width)}  ${priority.padEnd(8)}  ${value}\n`;
  return [
    row("TYPE", "NAME", "PRIORITY", "VALUE"),
    ...records.map(({ type, name, priority, content }) => row(type, name, String(priority ?? ""), content)),
  ].join("");
}

export function zoneLine({ type, name, priority, content }: MailRecord): string {
  const value = { CNAME: `${content}.`, MX: `${priority} ${content}.`, TXT: `"${content}"` }[type];
  return `${name}. 3600 IN ${type} ${value}`;
}

/** The comment keeps Cloudflare's importer from proxying a CNAME. */
export function zoneFile(records: MailRecord[]): string {
  return records
    .map((record) => `${zoneLine(record)}${record.type === "CNAME" ? " ; cf_tags=cf-proxied:false" : ""}\n`)
    .join("");
}
