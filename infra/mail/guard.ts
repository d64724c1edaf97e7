// Compares the settings with state, SES and DNS, before anything changes.
import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { policyDenialIn, regionOf } from "../clouds/aws.ts";
import { AWS_KEYS } from "../clouds/aws-client.ts";
import { providerSettings } from "../clouds/provider-settings.ts";
import { refuseMove } from "../state/guarded.ts";
import type { Stored } from "../state/stored.ts";
import { componentKey } from "../support/component-key.ts";
import { withParents } from "../support/dns.ts";
import { Refusal } from "../support/refusal.ts";
import { causeOf, printable } from "../support/text.ts";
import { type DnsPlan, planDns } from "./dns-plan.ts";
import { type History, historyOf } from "./history.ts";
import { regionProblem, regionWarnings } from "./regions.ts";
import { type Identity, readIdentity } from "./ses.ts";
import { type MailValues, mailFromOf } from "./settings.ts";

export interface Findings extends DnsPlan {
  region: string;
  setName: string;
  /** As it was before this run. Absent on mocks too. */
  identity?: Identity;
  mailFrom?: string;
}

const MOVE =
  "To move, deploy a second stack (pulumi stack init mail.new) with the new settings, give your apps its credentials, and destroy this one.";

export async function guardMail(
  name: string,
  values: MailValues,
  stored: Stored,
  parent: pulumi.Resource,
): Promise<Findings> {
  const { domain, existingIdentity } = values;
  const history = historyOf(name, stored);
  refuseLosingIdentity(values, history);
  const region = await regionOf(parent);
  if (history.configurationSet) refuseMove("aws:region", history.configurationSet.region, region, MOVE);
  const problem = regionProblem(region);
  if (problem) throw new Refusal(`Nothing was changed: ${problem}`);
  await refuseNewAccount(history, parent);

  const identity = await findIdentity(domain, region, parent);
  if (pulumi.runtime.hasEngine()) refuseWrongIdentity(values, identity, history, region);
  const setName =
    history.configurationSet?.configurationSetName ??
    `${domain.replaceAll(".", "-").slice(0, 50)}-${componentKey(name, domain)}`;
  const mailFrom = existingIdentity ? identity?.mailFrom : mailFromOf(values);
  const dkimDomain = existingIdentity && identity?.signs === false ? undefined : domain;
  const needs = { region, mailFrom, dkimDomain, easyDkim: identity?.easyDkim };
  const dns = await planDns(name, values, needs, history, parent);
  const warnings = [
    ...regionWarnings(region),
    ...(existingIdentity ? sharingWarnings(values, identity, setName) : []),
    ...(identity ? [] : await parentWarnings(domain, region, parent)),
  ];
  return { ...dns, region, setName, identity, mailFrom, warnings: [...warnings, ...dns.warnings] };
}

export async function findIdentity(
  domain: string,
  region: string,
  parent: pulumi.Resource,
): Promise<Identity | undefined> {
  if (!pulumi.runtime.hasEngine()) return undefined;
  const [given, config] = [await providerSettings(parent, "aws", AWS_KEYS), new pulumi.Config("aws")];
  return readIdentity(domain, region, (key) => (given ? given[key] : config.get(key))).catch(async (error: unknown) => {
    const said = printable(causeOf(error));
    const fix = said.startsWith("Cannot find package")
      ? "Install that package."
      : "This needs AWS credentials with ses:GetEmailIdentity, and a direct connection to SES.";
    const cause = (await policyDenialIn(error, parent)) ?? `${fix}\n  ${said}`;
    throw new Refusal(`Cannot read the SES identity ${domain} in ${region}. ${cause}`);
  });
}

/** The identity would seem deleted, and the one made in its place would take over the DKIM records. */
async function refuseNewAccount({ configurationSet }: History, parent: pulumi.Resource): Promise<void> {
  const deployed = configurationSet?.arn.split(":")[4];
  if (!deployed) return;
  const { accountId } = await aws.getCallerIdentity({}, { parent });
  if (accountId === deployed) return;
  throw new Refusal(
    `Nothing was changed: these AWS credentials are of the account ${accountId}, and the stack is in ${deployed}. Use credentials of that account.\n  ${MOVE}`,
  );
}

function refuseLosingIdentity({ domain, existingIdentity }: MailValues, { domain: deployed }: History): void {
  if (deployed && deployed !== domain) {
    throw new Refusal(
      `Nothing was changed: domain is now ${domain}, and this would delete the identity ${deployed}, which your apps send from. Run: pulumi config set domain ${deployed}\n  ${MOVE}`,
    );
  }
  if (deployed && existingIdentity) {
    throw new Refusal(
      `Nothing was changed: this stack created the identity ${domain}, and with existingIdentity Pulumi would delete it as no longer needed. Run: pulumi config rm existingIdentity`,
    );
  }
}

function refuseWrongIdentity(
  { domain, existingIdentity, mailFrom }: MailValues,
  identity: Identity | undefined,
  history: History,
  region: string,
): void {
  if (existingIdentity && !identity) {
    throw new Refusal(
      `Nothing was changed: existingIdentity is true, and this account has no SES identity ${domain} in ${region}. Check aws:region. To have the stack create one, run: pulumi config rm existingIdentity`,
    );
  }
  if (!identity || existingIdentity) return;
  if (!history.domain) {
    throw new Refusal(
      `Nothing was changed: the SES identity ${domain} already exists in ${region}, and is not this stack's. To send through it and leave it as it is, ${mailFrom ? "remove mailFrom and " : ""}run: pulumi config set existingIdentity true`,
    );
  }
  if (!identity.easyDkim) {
    throw new Refusal(
      `Nothing was changed: the identity ${domain} was switched away from Easy DKIM outside Pulumi. Switch it back in the SES console, and run: pulumi up --refresh`,
    );
  }
}

async function parentWarnings(domain: string, region: string, parent: pulumi.Resource): Promise<string[]> {
  for (const name of withParents(domain).slice(1)) {
    // Credentials may be held to the stack's own identity.
    if (await findIdentity(name, region, parent).catch(() => undefined)) {
      return [
        `SES also has the identity ${name}. Mail from ${domain} will go through the new one and its configuration set instead, so an app that sends from there now may be denied until it is one of this stack's senders.`,
      ];
    }
  }
  return [];
}

function sharingWarnings({ domain }: MailValues, identity: Identity | undefined, setName: string): string[] {
  if (identity?.defaultSet === setName) {
    return [
      `The identity ${domain} has this stack's configuration set as its default. Take that off in the SES console before a destroy, or all of its mail fails.`,
    ];
  }
  if (!identity || identity.easyDkim || identity.signs) return [];
  return [`The identity ${domain} has no DKIM keys. Turn Easy DKIM on in the SES console, and run this again.`];
}
