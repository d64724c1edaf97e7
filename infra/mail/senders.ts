// A sender is an app, with the addresses that it may send as.
import { domainToASCII } from "node:url";
import { z } from "zod";
import { jsonIfItLooksSo, list, text } from "../config/values.ts";
import { isRecord } from "../support/records.ts";

/** Of IAM's 64 characters, Pulumi's suffix takes 8. */
export const MAX_USER_NAME = 56;
/** In a stack, "mail-user-" comes before it. */
const MAX_NAME = MAX_USER_NAME - 10;

const NAME = /^[a-z0-9][\w.+-]*$/;
// An IAM policy would read ? and $, and a .env file # and quotes.
const ADDRESS = /^(\*|[\w+-]+(\.[\w+-]+)*)(@([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z][a-z0-9-]+)?$/;

/** `ADDRESS` or `NAME=ADDRESS`. The address may lack its domain. */
function partsOf(item: string): { name: string; address: string } {
  const [, name, local = "", host] = /^(?:([^=]*)=)?([^@]*)(?:@(.*))?$/s.exec(item) ?? [];
  const address = host === undefined ? local : `${local}@${/[/?#\\]/.test(host) ? host : domainToASCII(host)}`;
  return { name: (name ?? local).toLowerCase(), address };
}

function faultOf(item: string): string | undefined {
  const { name, address } = partsOf(item);
  if (!ADDRESS.test(address)) return "is not a sender such as noreply, shop=orders@example.com or app=*@example.com";
  if (!NAME.test(name)) return "needs a name of letters, digits and dashes before it, as in app=*@example.com";
  if (name.length <= MAX_NAME) return undefined;
  return `has a name of ${name.length} characters, and its IAM user has room for ${MAX_NAME}. Put a shorter NAME= before the address`;
}

const sender = text.superRefine((item, context) => {
  const message = faultOf(item);
  if (message) context.addIssue({ code: "custom", input: item, message });
});

function asItems(value: unknown): unknown {
  const parsed = jsonIfItLooksSo(value);
  if (isRecord(parsed)) {
    return Object.entries(parsed).flatMap(([name, addresses]) =>
      String(addresses)
        .split(",")
        .map((address) => `${name}=${address.trim()}`),
    );
  }
  if (typeof value !== "string") return value;
  // As a From header has it: Shop <orders@example.com>
  return value.replace(
    /(\w[\w ]*?) *<([^<>]*)>/g,
    (_all, name: string, address: string) => `${name.replaceAll(" ", "-")}=${address}`,
  );
}

/** A list of senders, or a map of addresses by name. */
export const senderList: z.ZodType<string[]> = z.preprocess(asItems, list(sender, { mayBeEmpty: true }));

export function senderRepairs(typed: string): string[] {
  const { name, address } = partsOf(typed);
  const usable = NAME.test(name) ? name.slice(0, MAX_NAME) : "app";
  return [typed.replace(/@.*/, ""), `${usable}=${address}`];
}

/** Whole addresses by sender. */
export function sendersOf({ senders, domain }: { senders: string[]; domain: string }): Map<string, string[]> {
  const all = new Map<string, string[]>();
  for (const { name, address } of senders.map(partsOf))
    all.set(name, [...new Set(all.get(name)).add(address.includes("@") ? address : `${address}@${domain}`)]);
  return all;
}

export const domainOf = (address: string): string => address.replace(/.*@/, "");
