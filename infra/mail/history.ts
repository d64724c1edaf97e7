// What a sender's earlier runs left in state.
import { z } from "zod";
import { RECORD } from "../clouds/cloudflare/record.ts";
import type { Stored } from "../state/stored.ts";
import type { StoredRecord } from "./record-plan.ts";

const configurationSet = z.object({ configurationSetName: z.string(), region: z.string(), arn: z.string() });

const record = z.object({
  id: z.string(),
  name: z.string(),
  content: z.string(),
  proxied: z.boolean().nullish(),
  comment: z.string().nullish(),
  tags: z.array(z.string()).nullish(),
});

export interface History {
  configurationSet?: z.output<typeof configurationSet>;
  /** That of the identity, if the stack made it. */
  domain?: string;
  mailFrom?: string;
  record(slot: string): StoredRecord | undefined;
}

export function historyOf(name: string, stored: Stored): History {
  const field = (type: string, suffix: string, key: string): string | undefined =>
    stored.child(type, `${name}-${suffix}`, z.object({ [key]: z.string() }))?.[key];
  return {
    configurationSet: stored.child(
      "aws:sesv2/configurationSet:ConfigurationSet",
      `${name}-configuration-set`,
      configurationSet,
    ),
    domain: field("aws:sesv2/emailIdentity:EmailIdentity", "identity", "emailIdentity"),
    mailFrom: field(
      "aws:sesv2/emailIdentityMailFromAttributes:EmailIdentityMailFromAttributes",
      "mail-from",
      "mailFromDomain",
    ),
    record(slot) {
      const found = stored.child(RECORD, `${name}-${slot}`, record);
      const host = field("pulumi-nodejs:dynamic/cloudflare:Removal", `${slot}-removal`, "host");
      return found && { ...found, host: host ?? found.name };
    },
  };
}
