// DNS as receivers see it, for what is outside the Cloudflare zone.
import { Resolver } from "node:dns/promises";
import { isRecord } from "../support/records.ts";
import { quote } from "../support/text.ts";
import type { MailRecord } from "./records.ts";

export type LookUp = (name: string, type: MailRecord["type"]) => Promise<string[]>;

function resolver(): Resolver {
  const [created, server] = [new Resolver({ timeout: 3000, tries: 2 }), process.env.MAIL_DNS_SERVER];
  try {
    if (server) created.setServers([server]);
  } catch {
    throw new Error(`MAIL_DNS_SERVER is ${quote(server)}. Set it to an IP address such as 1.1.1.1, or unset it.`);
  }
  return created;
}

/** Gives the records' contents. A look-up that fails throws, so that it is never taken for "no record". */
export const lookUpPublicly: LookUp = async (name, type) => {
  const dns = resolver();
  try {
    if (type === "CNAME") return await dns.resolveCname(name);
    if (type === "MX") return (await dns.resolveMx(name)).map(({ exchange }) => exchange);
    return (await dns.resolveTxt(name)).map((pieces) => pieces.join(""));
  } catch (error) {
    const code = isRecord(error) ? error.code : error;
    if (code === "ENOTFOUND" || code === "ENODATA") return [];
    throw new Error(
      `DNS gave no answer for ${type} ${name} (${code}). Run this again, or set MAIL_DNS_SERVER to another resolver, such as 1.1.1.1.`,
    );
  }
};
