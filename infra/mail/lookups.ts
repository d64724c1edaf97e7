// What the component asks SES, public DNS and Cloudflare without a provider.

import * as pulumi from "@pulumi/pulumi";
import { policyDenialIn } from "../clouds/aws.ts";
import { AWS_KEYS, type AwsSettings } from "../clouds/aws-client.ts";
import { findDenials } from "../clouds/cloudflare/connection.ts";
import { providerSettings } from "../clouds/provider-settings.ts";
import { Refusal } from "../problems/refusal.ts";
import type { LookUps } from "../state/lookups.ts";
import { causeOf, messageOf, printable } from "../support/text.ts";
import { type LookUp, lookUpPublicly } from "./public-dns.ts";
import type { EasyDkim } from "./records.ts";
import { usualSigningZone } from "./regions.ts";
import { type ConfigurationSet, type Identity, readIdentity, readSet } from "./ses.ts";

export interface MailLookUps {
  /** Undefined if SES was not asked. An answer without an identity means that it has none. */
  identity(domain: string, region: string, parent: pulumi.Resource): Promise<{ identity?: Identity } | undefined>;
  configurationSet(name: string, region: string, parent: pulumi.Resource): Promise<ConfigurationSet | undefined>;
  /** The keys that SES has now. `tokens` are those that the provider gave. */
  easyDkim(domain: string, region: string, parent: pulumi.Resource, tokens: string[]): Promise<EasyDkim | undefined>;
  publicDns: LookUp;
  denials: typeof findDenials;
}

async function settingsOf(parent: pulumi.Resource): Promise<AwsSettings> {
  const [given, config] = [await providerSettings(parent, "aws", AWS_KEYS), new pulumi.Config("aws")];
  return (key) => (given ? given[key] : config.get(key));
}

async function findIdentity(domain: string, region: string, parent: pulumi.Resource): Promise<Identity | undefined> {
  return readIdentity(domain, region, await settingsOf(parent)).catch(async (error: unknown) => {
    const said = printable(causeOf(error));
    const fix = said.startsWith("Cannot find package")
      ? "Install that package."
      : "This needs AWS credentials with ses:GetEmailIdentity, and a direct connection to SES.";
    const cause = (await policyDenialIn(error, parent)) ?? `${fix}\n  ${said}`;
    throw new Refusal("identity-unreadable", `Cannot read the SES identity ${domain} in ${region}. ${cause}`);
  });
}

export const MAIL_LOOKUPS: LookUps<MailLookUps> = {
  live: {
    identity: async (domain, region, parent) => ({ identity: await findIdentity(domain, region, parent) }),
    configurationSet: async (name, region, parent) => readSet(name, region, await settingsOf(parent)),
    easyDkim: async (domain, region, parent) => (await findIdentity(domain, region, parent))?.easyDkim,
    publicDns: (name, type) =>
      lookUpPublicly(name, type).catch((error: unknown) => {
        throw new Refusal("dns-unanswered", `Nothing was changed: ${messageOf(error)}`);
      }),
    denials: findDenials,
  },
  offline: {
    identity: async () => undefined,
    configurationSet: async () => undefined,
    easyDkim: async (_domain, region, _parent, tokens) => ({ tokens, signingZone: usualSigningZone(region) }),
    publicDns: async () => [],
    denials: async () => [],
  },
};
