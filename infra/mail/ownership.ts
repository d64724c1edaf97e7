// Decides whose an identity or a configuration set is, when SES has it and state does not.

import { getStack } from "@pulumi/pulumi";
import { command } from "../problems/commands.ts";
import { say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
import { GET_STATE_BACK } from "../state/lost.ts";
import { EVENTS_NAME } from "./children.ts";
import type { History } from "./history.ts";
import type { ConfigurationSet, Identity } from "./ses.ts";
import type { MailValues } from "./settings.ts";

/** The ids of what is to come back into state. */
export type Reclaimed = Partial<Record<"set" | "identity" | "events", string>>;

export interface InSes {
  region: string;
  /** Only a stack of this name, for this domain, calls its set so. */
  setName: string;
  set?: ConfigurationSet;
  identity?: Identity;
}

export function planOwnership(
  values: MailValues,
  { region, setName, set, identity }: InSes,
  history: History,
): { reclaimed: Reclaimed; warnings: string[] } {
  const { domain, existingIdentity, notify, takeOverFrom } = values;
  const stack = getStack();
  const lostSet = history.configurationSet ? undefined : set;
  const unknown = history.domain ? undefined : identity;
  const other = [lostSet?.stack, unknown?.stack].find((name) => name && name !== stack);
  if (other) {
    const whose = `${unknown?.stack === other ? `the SES identity ${domain}` : `the configuration set ${setName}`} in ${region} belongs to the stack ${other}, whose destroy deletes it.`;
    if (existingIdentity && history.configurationSet)
      return { reclaimed: {}, warnings: [`This stack sends through another's: ${whose}`] };
    throw new Refusal(
      "another-stacks",
      `Nothing was changed: ${whose} Add your senders to that stack, destroy it first, or use another region.`,
    );
  }
  const isLost = unknown?.defaultSet === setName && !existingIdentity;
  if (unknown && !isLost && !existingIdentity) {
    throw new Refusal(
      "identity-exists",
      say`Nothing was changed: the SES identity ${domain} already exists in ${region}, and is not this stack's. To send through it and leave it as it is, ${values.mailFrom ? "remove mailFrom and " : ""}run: ${command.set("existingIdentity", "true")}`,
    );
  }
  const lost = [lostSet && `the configuration set ${setName}`, isLost && `the identity ${domain}`].filter(Boolean);
  if (lost.length > 0 && takeOverFrom !== stack) {
    throw new Refusal(
      "lost-state",
      say`Nothing was changed: SES has ${lost.join(" and ")} from a stack of this name, and this state does not.\n  ${GET_STATE_BACK}\n  Otherwise, to take back what is there, run: ${command.set("takeOverFrom", stack)}`,
    );
  }
  const hasLostEvents = notify && !history.hasEvents && set?.eventDestinations.includes(EVENTS_NAME);
  const reclaimed = {
    set: lostSet && setName,
    identity: isLost ? domain : undefined,
    events: hasLostEvents ? `${setName}|${EVENTS_NAME}` : undefined,
  };
  const leftBehind =
    "The lost state's IAM users, topic and alarms are not taken back, and their keys go on working. Once your apps have the new keys, delete those in the AWS console.";
  return { reclaimed, warnings: lostSet && identity ? [leftBehind] : [] };
}
