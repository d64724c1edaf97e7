// The tags that say whose a resource is.
import * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import { identityOf } from "../state/lost.ts";
import type { Scope } from "../state/scope.ts";
import type { Stored } from "../state/stored.ts";
import { isRecord } from "../support/records.ts";
import { regionOf } from "./aws.ts";
import { providerSettings } from "./provider-settings.ts";

export type Tags = Record<string, string>;

export interface Tagging {
  /** For a resource that deploying has always had to tag. */
  always: Tags;
  /** For any other child, by its name. */
  ifAllowed(name: string): Tags | undefined;
}

/** The tags of a child, once the guard has passed. */
export type TagsFor = (name: string) => Promise<Tags | undefined>;

export const tagsFrom =
  (findings: Promise<{ tagging: Tagging }>): TagsFor =>
  async (name) =>
    (await findings).tagging.ifAllowed(name);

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

/** Credentials that may not tag, such as those of a preview, leave each resource with the tags that it has. */
export async function planTags(
  scope: Scope,
  stored: Stored,
  callerArn: string | undefined,
  actions: string[],
): Promise<Tagging> {
  const { ignoreTags = "" } = (await providerSettings(scope.parent, "aws", ["ignoreTags"])) ?? {};
  // The provider would show a tag that it ignores as a change in every run.
  if (ignoreTags.includes("shoestring")) return { always: {}, ifAllowed: () => undefined };
  const always = tagsOf(scope.name);
  if (callerArn && actions.length > 0) {
    if (await mayTag(callerArn, actions, scope.parent).catch(() => false)) return { always, ifAllowed: () => always };
    if (!stored.notes.format) {
      scope.warn([
        `These credentials may not tag, or may not ask whether they can, so this goes on without the tags that name the stack. To get them, allow ${["iam:SimulatePrincipalPolicy", "iam:GetRole", ...actions].join(", ")}.`,
      ]);
    }
  }
  const children = stored.childrenOf("aws:");
  return {
    always,
    ifAllowed(name) {
      const tags = children.get(name)?.tags;
      if (!isRecord(tags) || !(STACK_TAG in tags)) return undefined;
      return Object.fromEntries(Object.keys(always).map((key) => [key, String(tags[key] ?? always[key])]));
    },
  };
}
