// The children of a mail sender that later runs look for in state.
import { z } from "zod";
import { child, PRESENT } from "../state/child.ts";

export const SET = child(
  "aws:sesv2/configurationSet:ConfigurationSet",
  "configuration-set",
  z.object({ configurationSetName: z.string(), region: z.string(), arn: z.string() }),
);

export const IDENTITY = child(
  "aws:sesv2/emailIdentity:EmailIdentity",
  "identity",
  z.object({ emailIdentity: z.string() }),
);

export const MAIL_FROM = child(
  "aws:sesv2/emailIdentityMailFromAttributes:EmailIdentityMailFromAttributes",
  "mail-from",
  z.object({ mailFromDomain: z.string().nullish() }),
);

export const EVENTS = child(
  "aws:sesv2/configurationSetEventDestination:ConfigurationSetEventDestination",
  "events",
  PRESENT,
);

/** What SES calls the event destination. */
export const EVENTS_NAME = "notify";
