// What domains that already have mail hold.
import { addRecord } from "../zone.ts";

export const STRICT_DMARC = "v=DMARC1; p=reject; adkim=s; aspf=s; rua=mailto:dmarc@example.com";

export const addText = (zone, name, content, more) => addRecord(zone, { name, type: "TXT", content, ...more });

/** Gives the records as text, for comparing. */
export function addGoogleWorkspace(zone) {
  addRecord(zone, { type: "MX", content: "smtp.google.com", priority: 1, ttl: 3600 });
  addText(zone, "example.com", "v=spf1 include:_spf.google.com ~all", { comment: "Workspace" });
  addText(zone, "example.com", '"google-site-verification=stand-in"');
  addText(zone, "google._domainkey.example.com", '"v=DKIM1; k=rsa; p=AAAA" "BBBB"');
  addText(zone, "_dmarc.example.com", `"${STRICT_DMARC}"`);
  return JSON.stringify(zone.records);
}

export const isStacks = ({ comment }) => comment?.startsWith("Created by Pulumi");
export const theirsIn = (zone) => JSON.stringify(zone.records.filter((record) => !isStacks(record)));
export const recordAt = (zone, type, start) =>
  zone.records.find((one) => one.type === type && one.name.startsWith(start));
