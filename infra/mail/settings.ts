import { domainToASCII } from "node:url";
import { skipPermissionChecks, takeOverFrom } from "../config/consents.ts";
import { defineSettings, type SettingFault, setting, type ValuesOf } from "../config/settings.ts";
import { domainName, flag, matching, oneOf } from "../config/values.ts";
import { isWithin } from "../support/dns.ts";
import { quote } from "../support/text.ts";
import { domainOf, senderList, senderRepairs, sendersOf } from "./senders.ts";

/** A user's inline policies hold 2048 characters, and the rest of ours takes up to 600. */
const MAX_ADDRESSES_LENGTH = 1400;

/** IAM allows an account this many users, and does not raise it. */
const MAX_SENDERS = 5000;

export const mailAddress = matching(/^[\w.+'%=-]+@([\w-]+\.)+[a-z][\w-]+$/i, "an address such as you@example.com");

const subdomain = matching(
  /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?(\.[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?)*$/,
  "a label such as bounce, or a whole subdomain",
  (typed) => (/[/?#\\]/.test(typed) ? "" : domainToASCII(typed.replace(/\.$/, ""))),
);

export const mailSettings = defineSettings(
  {
    domain: setting(domainName, "example.com", { repairs: (typed) => [domainOf(typed)] }),
    senders: setting(senderList.default(["noreply"]), "noreply", { repairs: senderRepairs }),
    notify: setting(mailAddress.optional(), "you@example.com"),
    dns: setting(oneOf("cloudflare", "manual").default("cloudflare"), "cloudflare", {
      repairs: (typed) => [/^c(f|loud.?fl)/i.test(typed) ? "cloudflare" : "manual"],
    }),
    mailFrom: setting(subdomain.optional(), "bounce"),
    existingIdentity: setting(flag.default(false), "false"),
    skipPermissionChecks,
    takeOverFrom,
  },
  ({ domain, senders = [], mailFrom, existingIdentity }) => {
    if (!domain) return [];
    const host = mailFromOf({ domain, mailFrom });
    const problems = senderProblems(domain, sendersOf({ domain, senders }), existingIdentity ? undefined : host);
    if (mailFrom && existingIdentity) {
      const message = "would be ignored, because an existing identity keeps the MAIL FROM that it has.";
      problems.push({ key: "mailFrom", message, remove: true });
    } else if (host === domain || !isWithin(host, domain)) {
      const message = `${quote(mailFrom)} is not a subdomain of ${domain}. It gets an MX record of its own, so it must be one that has no other use.`;
      problems.push({ key: "mailFrom", message, value: "bounce" });
    }
    return problems;
  },
);

export type MailValues = ValuesOf<typeof mailSettings>;

/** The subdomain that bounces go to, and that SPF is checked on. */
export function mailFromOf({ domain, mailFrom = "bounce" }: Pick<MailValues, "domain" | "mailFrom">): string {
  return mailFrom.includes(".") ? mailFrom : `${mailFrom}.${domain}`;
}

function senderProblems(domain: string, senders: Map<string, string[]>, mailFrom: string | undefined): SettingFault[] {
  const key = "senders";
  if (senders.size > MAX_SENDERS) {
    const message = `has ${senders.size} senders, each an IAM user, and an account takes ${MAX_SENDERS}. Let apps share one, as in app=*@${domain}`;
    return [{ key, message, byHand: true }];
  }
  return [...senders].flatMap(([name, addresses]) => [
    ...addresses.flatMap((address): SettingFault[] => {
      if (!isWithin(domainOf(address), domain))
        return [{ key, message: `${quote(address)} is outside ${domain}. Another domain needs a stack of its own.` }];
      if (isWithin(address.replace(/@.*/, ""), domain))
        return [
          { key, message: `${quote(address)} has a domain before the @. For any address, write app=*@${domain}.` },
        ];
      if (domainOf(address) !== mailFrom || mailFrom === domain) return [];
      return [{ key, message: `${quote(address)} is on the MAIL FROM subdomain, which must send no mail itself.` }];
    }),
    ...(JSON.stringify(addresses).length > MAX_ADDRESSES_LENGTH
      ? [{ key, message: `${name} has too many addresses for an IAM policy. Use ${name}=*@${domain}`, byHand: true }]
      : []),
  ]);
}
