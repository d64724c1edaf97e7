// Compares the settings with state, SES and DNS, before anything changes.

import { regionOf } from "../clouds/aws.ts";
import { command } from "../problems/commands.ts";
import { say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
import { refuseMove } from "../state/guarded.ts";
import type { Scope } from "../state/scope.ts";
import type { Stored } from "../state/stored.ts";
import { componentKey } from "../support/component-key.ts";
import { withParents } from "../support/dns.ts";
import { type DnsPlan, planDns } from "./dns-plan.ts";
import { type History, historyOf } from "./history.ts";
import { MAIL_LOOKUPS } from "./lookups.ts";
import { planOwnership, type Reclaimed } from "./ownership.ts";
import { regionProblem, regionWarnings } from "./regions.ts";
import type { Identity } from "./ses.ts";
import { type MailValues, mailFromOf } from "./settings.ts";

export interface Findings extends DnsPlan {
  region: string;
  setName: string;
  /** As it was before this run. Absent on mocks too. */
  identity?: Identity;
  mailFrom?: string;
  /** SES has yet to see the records. */
  isWaitingForDns: boolean;
  reclaimed: Reclaimed;
}

const MOVE = say`To move, deploy a second stack (${command.stackInit("mail.new")}) with the new settings, give your apps its credentials, and destroy this one.`;

export async function guardMail(scope: Scope, values: MailValues, stored: Stored): Promise<Findings> {
  const { name, parent } = scope;
  const { domain, existingIdentity } = values;
  const lookUps = scope.lookUps(MAIL_LOOKUPS);
  const history = historyOf(stored);
  refuseLosingIdentity(values, history);
  const region = await regionOf(parent);
  if (history.configurationSet) refuseMove("aws:region", history.configurationSet.region, region, MOVE);
  const problem = regionProblem(region);
  if (problem) throw new Refusal(problem.code, say`Nothing was changed: ${problem.message}`);

  const setName =
    history.configurationSet?.configurationSetName ??
    `${domain.replaceAll(".", "-").slice(0, 50)}-${componentKey(name, domain)}`;
  const mayHaveLost = !history.configurationSet || values.takeOverFrom;
  const [answer, set] = await Promise.all([
    lookUps.identity(domain, region, parent),
    // If this is denied and the set is there, its create fails before anything else is made.
    mayHaveLost ? lookUps.configurationSet(setName, region, parent).catch(() => undefined) : undefined,
  ]);
  const identity = answer?.identity;
  const ownership = planOwnership(values, { region, setName, set, identity }, history);
  if (answer) refuseWrongIdentity(values, identity, region);
  const mailFrom = existingIdentity ? identity?.mailFrom : mailFromOf(values);
  const dkimDomain = existingIdentity && identity?.signs === false ? undefined : domain;
  const needs = { region, mailFrom, dkimDomain, easyDkim: identity?.easyDkim };
  const dns = await planDns(scope, values, needs, history, stored);
  const warnings = [
    ...regionWarnings(region),
    ...ownership.warnings,
    ...(existingIdentity ? sharingWarnings(values, identity, setName) : []),
    ...(identity ? [] : await parentWarnings(domain, region, scope)),
  ];
  return {
    ...dns,
    region,
    setName,
    identity,
    mailFrom,
    isWaitingForDns: answer !== undefined && !isVerified(identity, mailFrom),
    reclaimed: ownership.reclaimed,
    warnings: [...warnings, ...dns.warnings],
  };
}

function isVerified(identity: Identity | undefined, mailFrom: string | undefined): boolean {
  const hasMailFrom = !mailFrom || (identity?.mailFrom === mailFrom && identity.mailFromStatus === "SUCCESS");
  return identity?.dkimStatus === "SUCCESS" && hasMailFrom;
}

function refuseLosingIdentity({ domain, existingIdentity }: MailValues, { domain: deployed }: History): void {
  if (deployed && deployed !== domain) {
    throw new Refusal(
      "cannot-move",
      say`Nothing was changed: domain is now ${domain}, and this would delete the identity ${deployed}, which your apps send from. Run: ${command.set("domain", deployed)}\n  ${MOVE}`,
    );
  }
  if (deployed && existingIdentity) {
    throw new Refusal(
      "own-identity",
      say`Nothing was changed: this stack created the identity ${domain}, and with existingIdentity Pulumi would delete it as no longer needed. Run: ${command.remove("existingIdentity")}`,
    );
  }
}

function refuseWrongIdentity(
  { domain, existingIdentity }: MailValues,
  identity: Identity | undefined,
  region: string,
): void {
  if (existingIdentity && !identity) {
    throw new Refusal(
      "no-identity",
      say`Nothing was changed: existingIdentity is true, and this account has no SES identity ${domain} in ${region}. Check aws:region. To have the stack create one, run: ${command.remove("existingIdentity")}`,
    );
  }
  if (!identity || existingIdentity) return;
  if (!identity.easyDkim) {
    throw new Refusal(
      "not-easy-dkim",
      say`Nothing was changed: the identity ${domain} was switched away from Easy DKIM outside Pulumi. Switch it back in the SES console, and run: ${command.upRefresh}`,
    );
  }
}

async function parentWarnings(domain: string, region: string, { lookUps, parent }: Scope): Promise<string[]> {
  for (const name of withParents(domain).slice(1)) {
    // Credentials may be held to the stack's own identity.
    const answer = await lookUps(MAIL_LOOKUPS)
      .identity(name, region, parent)
      .catch(() => undefined);
    if (answer?.identity) {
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
