// What the stacks on AWS share.
import * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import { refuseMove } from "../state/guarded.ts";
import { known } from "../state/stored.ts";
import { Refusal } from "../support/refusal.ts";
import { messageOf } from "../support/text.ts";
import { explainPolicyDenial, isPolicyDenial, SET_REGION } from "./aws-denial.ts";

/** `deployed` is the region in state, if there is any. */
export async function refuseNewRegion(
  deployed: string | undefined,
  howToMove: string,
  parent: pulumi.Resource,
): Promise<void> {
  if (deployed) refuseMove("aws:region", deployed, (await aws.getRegion({}, { parent })).region, howToMove);
}

/** AWS's words with their cause and fix, if a service control policy is behind `error`. */
export async function policyDenialIn(error: unknown, parent: pulumi.Resource): Promise<string | undefined> {
  const said = messageOf(error).trim();
  if (!isPolicyDenial(said)) return undefined;
  // The provider knows its region without asking AWS.
  const { region } = await aws.getRegion({}, { parent });
  return `${explainPolicyDenial(said, region, SET_REGION)}\n  AWS said: ${said}`;
}

/** A policy denies all of a component's look-ups, and the SDK prints one error object only once. */
const refusals = new WeakMap<pulumi.Resource, Refusal>();

/** Runs a look-up for a guarded component, and explains a policy's denial of it. */
export function lookUp<Result>(parent: pulumi.Resource, call: () => Promise<Result>): Promise<Result> {
  // The parent has its URN once its guard has passed. Before that, a new region would be blamed on something else.
  return known(parent.urn)
    .then(call)
    .catch(async (error: unknown) => {
      const denial = await policyDenialIn(error, parent);
      if (!denial) throw error;
      if (!refusals.has(parent)) refusals.set(parent, new Refusal(denial));
      throw refusals.get(parent);
    });
}
