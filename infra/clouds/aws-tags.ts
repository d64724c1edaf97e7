// The tags that say whose a resource is.
import * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import { identityOf } from "../state/lost.ts";
import type { Scope } from "../state/scope.ts";
import type { Stored } from "../state/stored.ts";
import { regionOf } from "./aws.ts";
import { providerSettings } from "./provider-settings.ts";

export type Tags = Record<string, string>;

export const STACK_TAG = "shoestring:stack";

export function tagsOf(component: string): Tags {
  const entries = Object.entries(identityOf(component));
  return Object.fromEntries(entries.map(([key, value]) => [`shoestring:${key}`, value.replace(/[^\w.:/=+@-]/g, "_")]));
}

/** A denied tag would fail the resource's create, so IAM is asked first. */
async function mayTag(callerArn: string, actionNames: string[], parent: pulumi.Resource): Promise<boolean> {
  if (callerArn.endsWith(":root")) return true;
  // The simulator takes a role, and not one of its sessions.
  const [{ issuerArn }, region] = await Promise.all([
    aws.iam.getSessionContext({ arn: callerArn }, { parent }),
    regionOf(parent),
  ]);
  const contexts = [{ key: "aws:RequestedRegion", type: "string", values: [region] }];
  const trial = { policySourceArn: issuerArn, actionNames, contexts };
  return (await aws.iam.getPrincipalPolicySimulation(trial, { parent })).allAllowed;
}

/** Once tagged, always tagged: a preview with read-only credentials must not plan to take the tags off. */
export async function tagsIfAllowed(
  scope: Scope,
  stored: Stored,
  callerArn: string | undefined,
  actions: string[],
): Promise<Tags | undefined> {
  scope.notes.isTagged = stored.notes.isTagged;
  if (!callerArn || actions.length === 0) return stored.notes.isTagged ? tagsOf(scope.name) : undefined;
  const { ignoreTags = "" } = (await providerSettings(scope.parent, "aws", ["ignoreTags"])) ?? {};
  if (ignoreTags.includes("shoestring")) return undefined;
  const isTagged = stored.notes.isTagged || (await mayTag(callerArn, actions, scope.parent).catch(() => false));
  scope.notes.isTagged = isTagged;
  if (isTagged) return tagsOf(scope.name);
  if (stored.notes.isTagged === undefined) {
    scope.warn([
      `These credentials may not tag, or may not ask whether they can, so this goes on without the tags that name the stack. To get them, allow ${["iam:SimulatePrincipalPolicy", "iam:GetRole", ...actions].join(", ")}.`,
    ]);
  }
  return undefined;
}
