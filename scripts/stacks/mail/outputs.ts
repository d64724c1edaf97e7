import { z } from "zod";
import { mailCredentials } from "../../../infra/mail/credentials.ts";

const record = z.object({
  type: z.enum(["CNAME", "MX", "TXT"]),
  name: z.string(),
  content: z.string(),
  priority: z.number().optional(),
});

export const mailOutputs = z.object({
  domain: z.string(),
  region: z.string(),
  records: z.array(record),
  senders: z.record(z.string(), mailCredentials),
  notify: z.string().optional(),
  topicArn: z.string().optional(),
});

export type MailOutputs = z.output<typeof mailOutputs>;
