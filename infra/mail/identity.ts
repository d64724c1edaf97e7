// The identity, and the records that prove it.

import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import type { Tagged } from "../clouds/aws-account.ts";
import { tagsFrom } from "../clouds/aws-tags.ts";
import { command } from "../problems/commands.ts";
import { say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
import { sentValue } from "../state/monitor.ts";
import { reclaiming, type Scope } from "../state/scope.ts";
import { IDENTITY, MAIL_FROM } from "./children.ts";
import type { Findings } from "./guard.ts";
import { MAIL_LOOKUPS } from "./lookups.ts";
import { dkimRecords, dkimSlot, type EasyDkim, type MailRecord, recordsTable, zoneFile } from "./records.ts";
import { type MailValues, mailFromOf } from "./settings.ts";

const easyDkim = z.object({ tokens: z.array(z.string()), signingZone: z.string() }).optional();

export function createIdentity(
  scope: Scope,
  { domain, takeOverFrom }: MailValues,
  { configurationSetName }: aws.sesv2.ConfigurationSet,
  findings: Promise<Findings & Tagged>,
): aws.sesv2.EmailIdentity {
  return new aws.sesv2.EmailIdentity(
    IDENTITY.nameIn(scope.name),
    {
      emailIdentity: domain,
      configurationSetName,
      dkimSigningAttributes: { nextSigningKeyLength: "RSA_2048_BIT" },
      tags: tagsFrom(findings)(IDENTITY.nameIn(scope.name)),
    },
    scope.precious(
      { because: "no mail could be sent until SES has verified the new one" },
      takeOverFrom ? reclaiming(findings.then(({ reclaimed }) => reclaimed.identity)) : {},
    ),
  );
}

/** Gives all records that the domain needs, also those that it had already. */
export async function createRecords(
  scope: Scope,
  values: MailValues,
  findings: Findings,
  identity: aws.sesv2.EmailIdentity | undefined,
): Promise<pulumi.Output<MailRecord[]>> {
  const { parent } = scope;
  const { domain } = values;
  const { zone, records } = findings;
  const published = await zone?.publish(records);
  if (identity) {
    new aws.sesv2.EmailIdentityMailFromAttributes(
      MAIL_FROM.nameIn(scope.name),
      // Until SES has seen the MX record, mail goes out from amazonses.com and passes by DKIM.
      {
        emailIdentity: identity.emailIdentity,
        mailFromDomain: mailFromOf(values),
        behaviorOnMxFailure: "USE_DEFAULT_VALUE",
      },
      // Its delete clears whatever MAIL FROM the identity has.
      scope.deletedFirst({ dependsOn: published }),
    );
  }

  const dkim = identity
    ? tokensOf(identity).apply((tokens) => dkimOf(domain, tokens, findings, scope))
    : pulumi.output(findings.identity?.easyDkim);
  const keyRecords = dkim.apply((known) => dkimRecords(domain, known));
  // Which records are missing depends on the tokens, so an update waits for them. A first preview has none.
  const known = easyDkim.safeParse((await sentValue(dkim)) ?? undefined);
  if (known.success) await zone?.publish(dkimRecords(domain, known.data));
  else {
    for (const slot of [0, 1, 2].map((index) => dkimSlot(domain, index)))
      zone?.foresee(
        slot,
        keyRecords.apply((all) => all[slot]),
      );
  }

  const all = keyRecords.apply((keys) => Object.values({ ...keys, ...records }));
  if (!zone && findings.isWaitingForDns) all.apply((list) => pulumi.log.info(instructions(list), parent));
  scope.finish();
  return all;
}

/** Like the id, they are unknown in the preview of a new identity. */
function tokensOf({ id, dkimSigningAttributes }: aws.sesv2.EmailIdentity): pulumi.Output<string[]> {
  // The provider marks the attributes secret, for the private key that they could hold. The tokens go into public DNS.
  return pulumi.unsecret(id.apply(() => dkimSigningAttributes).apply((signing) => signing?.tokens ?? []));
}

async function dkimOf(
  domain: string,
  tokens: string[],
  findings: Findings,
  { lookUps, parent }: Scope,
): Promise<EasyDkim> {
  const isOurs = (found?: EasyDkim): found is EasyDkim => found?.tokens.toSorted().join() === tokens.toSorted().join();
  const before = findings.identity?.easyDkim;
  const now = isOurs(before) ? before : await lookUps(MAIL_LOOKUPS).easyDkim(domain, findings.region, parent, tokens);
  if (isOurs(now)) return now;
  throw new Refusal(
    "identity-changed",
    say`The identity ${domain} was ${now ? "given new DKIM keys" : "deleted"} outside Pulumi. To put it right, run: ${command.upRefresh}`,
  );
}

const instructions = (records: MailRecord[]): string =>
  `Add these records at your DNS host within 72 hours, with no proxy. Skip any that it has already.\n${recordsTable(records)}The same as a zone file:\n${zoneFile(records)}`;
