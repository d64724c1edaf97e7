// What the stacks on AWS share.

import * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import { command } from "../problems/commands.ts";
import { type Message, say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
import { renderForRun } from "../problems/run.ts";
import { refuseMove } from "../state/guarded.ts";
import { whenKnown } from "../state/stored.ts";
import { messageOf } from "../support/text.ts";
import { explainPolicyDenial, isPolicyDenial } from "./aws-denial.ts";

const SET_REGION = say`With that region, run: ${command.set("aws:region", "REGION")}`;

/**
 * The first refusal of each component. One cause, such as missing credentials, fails all of a component's look-ups.
 * Each throws this same object, because Pulumi's SDK prints an error object only once.
 */
const refusals = new WeakMap<pulumi.Resource, Refusal>();

function refuseOnce(parent: pulumi.Resource, code: string, message: string): never {
  if (!refusals.has(parent)) refusals.set(parent, new Refusal(code, message));
  throw refusals.get(parent);
}

export function cannotStart(error: unknown): string {
  const said = messageOf(error).replace(/^invocation of .*? error: /, "");
  return `Nothing was changed: AWS's provider could not start. Check aws:region, and sign in: set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.\n  ${said.trim()}`;
}

/** The region of `parent`'s AWS provider. That needs no call to AWS, so a failure means that the provider cannot start. */
export async function regionOf(parent: pulumi.Resource): Promise<string> {
  try {
    return (await aws.getRegion({}, { parent })).region;
  } catch (error) {
    return refuseOnce(parent, "aws-sign-in", cannotStart(error));
  }
}

/** Refuses if the provider's region is not `deployed`, the region in state. A new stack has none. */
export async function refuseNewRegion(
  deployed: string | undefined,
  howToMove: Message,
  parent: pulumi.Resource,
): Promise<void> {
  if (deployed) refuseMove("aws:region", deployed, await regionOf(parent), howToMove);
}

/** Explains an `error` that a service control policy caused, and quotes AWS. Undefined for any other error. */
export async function policyDenialIn(error: unknown, parent: pulumi.Resource): Promise<string | undefined> {
  const said = messageOf(error).trim();
  if (!isPolicyDenial(said)) return undefined;
  return `${explainPolicyDenial(said, await regionOf(parent), renderForRun(SET_REGION))}\n  AWS said: ${said}`;
}

/** Runs a look-up for a guarded component, and explains a policy's denial of it. */
export function lookUp<Result>(parent: pulumi.Resource, call: () => Promise<Result>): Promise<Result> {
  // The look-up waits for the parent's URN, which comes once the guard has passed. After a change of aws:region, an
  // earlier look-up could fail first, and its error would hide the guard's refusal of the move.
  return whenKnown(parent.urn)
    .then(call)
    .catch(async (error: unknown) => {
      const denial = await policyDenialIn(error, parent);
      if (!denial) throw error;
      return refuseOnce(parent, "policy-denial", denial);
    });
}
