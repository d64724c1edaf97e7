// Keeps a component in the AWS account that it was deployed to. In another, the provider takes all it has for deleted.

import * as aws from "@pulumi/aws";
import { getVersion } from "@pulumi/aws/utilities.js";
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { command } from "../problems/commands.ts";
import { say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
import type { Guarding } from "../state/guarded.ts";
import type { LookUps } from "../state/lookups.ts";
import type { Scope } from "../state/scope.ts";
import type { Stored } from "../state/stored.ts";
import { cannotStart } from "./aws.ts";
import { wrongAccount } from "./aws-denial.ts";
import { planTags, type Tagging } from "./aws-tags.ts";
import { providerSettings, stackSettings } from "./provider-settings.ts";

const ACCOUNT_LISTS = ["allowedAccountIds", "forbiddenAccountIds"];

export interface OnAws<Findings> {
  /** Tells this component's provider from that of another kind with the same name. */
  kind: string;
  /** What tagging its resources needs, beyond the permissions that deploying does. */
  tagActions: string[];
  guard(scope: Scope, stored: Stored): Promise<Findings>;
}

export interface Tagged {
  tagging: Tagging;
}

/** A component with nothing on AWS is free to move. State from before the note has the account in its ARNs. */
function deployedAccount(stored: Stored): string | undefined {
  const children = [...stored.childrenOf("aws:").values()];
  if (children.length === 0) return undefined;
  return stored.notes.account ?? children.map(({ arn }) => String(arn).split(":")[4]).find(Boolean);
}

function hasOwnProvider({ provider, providers = [], parent }: pulumi.ComponentResourceOptions = {}): boolean {
  const given = [provider, ...Object.values(providers), parent?.getProvider("aws:index:Provider")];
  return given.some((one) => aws.Provider.isInstance(one));
}

const settingsButLists = (): Record<string, pulumi.Input<string>> =>
  Object.fromEntries(Object.entries(stackSettings("aws")).filter(([key]) => !ACCOUNT_LISTS.includes(key)));

/** The default provider, held to one account. State keeps that setting, so destroy and refresh are held too. */
class HeldProvider extends pulumi.ProviderResource {
  constructor(name: string, account: Promise<string | undefined>, parent: pulumi.Resource | undefined) {
    const allowedAccountIds = account.then((id) => id && JSON.stringify([id]));
    super("aws", name, { ...settingsButLists(), allowedAccountIds }, { parent, version: getVersion() });
  }
}

/** The held provider has its own list in place of the user's. */
function refuseIfListedOut(account: string): void {
  const config = new pulumi.Config("aws");
  const [allowed, forbidden] = ACCOUNT_LISTS.map(
    (key) => z.array(z.coerce.string()).safeParse(config.getObject(key)).data,
  );
  const key = forbidden?.includes(account)
    ? "forbiddenAccountIds"
    : allowed?.length && !allowed.includes(account) && "allowedAccountIds";
  if (!key) return;
  throw new Refusal(
    "account-ruled-out",
    say`Nothing was changed: the stack is in the AWS account ${account}, which aws:${key} rules out. For another account, deploy a second stack. To go on in this one, run: ${command.remove(`aws:${key}`)}`,
  );
}

/** Gives who is calling, unless the provider is set up for a store that has no accounts. */
async function guardAccount(scope: Scope, own: string | undefined): Promise<aws.GetCallerIdentityResult | undefined> {
  const { parent } = scope;
  const key = "skipRequestingAccountId";
  if ((await providerSettings(parent, "aws", [key]))?.[key] === "true") return undefined;
  const caller = await aws.getCallerIdentity({}, { parent }).catch((error: unknown) => {
    // The held provider does not start in another account, and its words do not always get here.
    const where = own ? `\n  The stack is in the AWS account ${own}, and needs credentials of that account.` : "";
    throw new Refusal("aws-sign-in", cannotStart(error) + where);
  });
  // In a preview, a provider whose settings are not known yet answers with nothing.
  if (!caller.accountId) return undefined;
  if (own && own !== caller.accountId)
    throw new Refusal("wrong-account", `Nothing was changed. ${wrongAccount(caller.accountId, own)}`);
  return caller;
}

/** If this fails, so does the guard's own look-up, which says why. */
async function accountToHold(stored: Stored): Promise<string | undefined> {
  if (new pulumi.Config("aws").getBoolean("skipRequestingAccountId")) return undefined;
  return deployedAccount(stored) ?? (await aws.getCallerIdentity().catch(() => undefined))?.accountId;
}

interface AccountLookUps {
  /** Undefined where there is no account to hold a provider to. */
  accountToHold(stored: Promise<Stored>): Promise<string | undefined> | undefined;
  caller: typeof guardAccount;
}

const ACCOUNT_LOOKUPS: LookUps<AccountLookUps> = {
  live: { accountToHold: (stored) => stored.then(accountToHold), caller: guardAccount },
  offline: { accountToHold: () => undefined, caller: async () => undefined },
};

/** What a component on AWS passes to `GuardedComponent`. */
export function onAws<Findings>(
  name: string,
  opts: pulumi.ComponentResourceOptions | undefined,
  { kind, tagActions, guard }: OnAws<Findings>,
): Guarding<Findings & Tagged> {
  let heldTo: Promise<string | undefined> | undefined;
  return {
    providerFor(stored, lookUps) {
      heldTo = hasOwnProvider(opts) ? undefined : lookUps(ACCOUNT_LOOKUPS).accountToHold(stored);
      return heldTo && new HeldProvider(`${name}-${kind}-aws`, heldTo, opts?.parent);
    },
    async guard(scope, stored) {
      const own = deployedAccount(stored);
      const caller = await scope.lookUps(ACCOUNT_LOOKUPS).caller(scope, own);
      scope.notes.account = caller?.accountId ?? own;
      if (caller && heldTo) {
        const account = caller.accountId;
        refuseIfListedOut(account);
        if (!(await heldTo))
          throw new Refusal("account-unknown", "Nothing was changed: AWS did not name the account. Run this again.");
        const keys = Object.keys(settingsButLists());
        scope.destroyAlsoNeeds({ aws: { account, plugin: { name: "aws", version: getVersion(), keys } } });
      }
      const [findings, tagging] = await Promise.all([
        guard(scope, stored),
        planTags(scope, stored, caller?.arn, tagActions),
      ]);
      return { ...findings, tagging };
    },
  };
}
