// What an app needs to send, and the .env file that holds it.
import { z } from "zod";
import { domainOf } from "./senders.ts";

export interface MailCredentials {
  /** What it may send as. `*@example.com` is any address there. */
  addresses: string[];
  region: string;
  configurationSet: string;
  /** With STARTTLS. */
  smtp: { host: string; port: number; user: string; password: string };
  api: { accessKeyId: string; secretAccessKey: string };
}

export const mailCredentials: z.ZodType<MailCredentials> = z.object({
  addresses: z.array(z.string()).min(1),
  region: z.string(),
  configurationSet: z.string(),
  smtp: z.object({ host: z.string(), port: z.number(), user: z.string(), password: z.string() }),
  api: z.object({ accessKeyId: z.string(), secretAccessKey: z.string() }),
});

export const ENV_HEADER = "# Written by shoestring-infra's mail-client, which overwrites it. Keep it out of Git.";

export function defaultAddress({ addresses }: MailCredentials): string {
  return addresses.find((address) => !address.startsWith("*")) ?? `noreply@${domainOf(addresses[0] ?? "")}`;
}

/** A sender's `.env`. No value needs quotes, which `docker --env-file` would keep. */
export function mailEnvFile(sender: MailCredentials): string {
  const { smtp, api } = sender;
  // Not AWS_ names, which would replace the credentials that the app has for other services.
  const values = {
    MAIL_FROM: defaultAddress(sender),
    SMTP_HOST: smtp.host,
    SMTP_PORT: smtp.port,
    SMTP_USER: smtp.user,
    SMTP_PASSWORD: smtp.password,
    SES_REGION: sender.region,
    SES_ACCESS_KEY_ID: api.accessKeyId,
    SES_SECRET_ACCESS_KEY: api.secretAccessKey,
    SES_CONFIGURATION_SET: sender.configurationSet,
  };
  return `${[ENV_HEADER, ...Object.entries(values).map(([key, value]) => `${key}=${value}`)].join("\n")}\n`;
}
