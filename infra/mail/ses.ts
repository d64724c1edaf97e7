// Reads an identity with AWS's SDK. The provider does not give the zone that its DKIM records point into.
import { type AwsSettings, clientConfig } from "../clouds/aws-client.ts";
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
}

/** Gives undefined if there is none. */
export async function readIdentity(domain: string, region: string, aws: AwsSettings): Promise<Identity | undefined> {
  // On demand, since `check` makes no call.
  const { SESv2, NotFoundException } = await import("@aws-sdk/client-sesv2");
  const ses = new SESv2(await clientConfig("sesv2", region, aws));
  try {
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
    };
  } catch (error) {
    if (error instanceof NotFoundException) return undefined;
    throw error;
  } finally {
    ses.destroy();
  }
}
