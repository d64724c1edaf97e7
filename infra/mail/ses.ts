// Reads SES with AWS's SDK. The provider does not give the zone that an identity's DKIM records point into.
import type { SESv2, Tag } from "@aws-sdk/client-sesv2";
import { type AwsSettings, clientConfig } from "../clouds/aws-client.ts";
import { STACK_TAG } from "../clouds/aws-tags.ts";
import type { EasyDkim } from "./records.ts";
import { usualSigningZone } from "./regions.ts";

export interface Identity {
  /** Absent if it signs with keys from elsewhere, or was never set up to sign. */
  easyDkim?: EasyDkim;
  signs: boolean;
  dkimStatus?: string;
  mailFrom?: string;
  mailFromStatus?: string;
  defaultSet?: string;
  /** The stack that its tags name. */
  stack?: string;
}

export interface ConfigurationSet {
  stack?: string;
  eventDestinations: string[];
}

const stackIn = (tags: Tag[] = []): string | undefined => tags.find(({ Key }) => Key === STACK_TAG)?.Value;

/** Gives undefined if there is no such thing. */
async function ask<Answer>(
  region: string,
  aws: AwsSettings,
  read: (ses: SESv2) => Promise<Answer>,
): Promise<Answer | undefined> {
  // On demand, since `check` makes no call.
  const { SESv2, NotFoundException } = await import("@aws-sdk/client-sesv2");
  const ses = new SESv2(await clientConfig("sesv2", region, aws));
  try {
    return await read(ses);
  } catch (error) {
    if (error instanceof NotFoundException) return undefined;
    throw error;
  } finally {
    ses.destroy();
  }
}

export function readSet(name: string, region: string, aws: AwsSettings): Promise<ConfigurationSet | undefined> {
  return ask(region, aws, async (ses) => {
    const { Tags } = await ses.getConfigurationSet({ ConfigurationSetName: name });
    const { EventDestinations = [] } = await ses.getConfigurationSetEventDestinations({ ConfigurationSetName: name });
    return { stack: stackIn(Tags), eventDestinations: EventDestinations.flatMap(({ Name }) => Name ?? []) };
  });
}

export function readIdentity(domain: string, region: string, aws: AwsSettings): Promise<Identity | undefined> {
  return ask(region, aws, async (ses) => {
    const answer = await ses.getEmailIdentity({ EmailIdentity: domain });
    const {
      Tokens = [],
      SigningHostedZone,
      SigningAttributesOrigin = "AWS_SES",
      ...dkim
    } = answer.DkimAttributes ?? {};
    const isEasy = SigningAttributesOrigin === "AWS_SES" && Tokens.length > 0;
    return {
      easyDkim: isEasy ? { tokens: Tokens, signingZone: SigningHostedZone || usualSigningZone(region) } : undefined,
      signs: dkim.SigningEnabled === true,
      dkimStatus: dkim.Status,
      mailFrom: answer.MailFromAttributes?.MailFromDomain?.toLowerCase() || undefined,
      mailFromStatus: answer.MailFromAttributes?.MailFromDomainStatus,
      defaultSet: answer.ConfigurationSetName,
      stack: stackIn(answer.Tags),
    };
  });
}
