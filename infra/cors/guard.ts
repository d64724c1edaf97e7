// The changes of config that would cost a deployed stack its bucket, or that the provider would ignore.

import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { policyDenialIn, refuseNewRegion, regionOf } from "../clouds/aws.ts";
import { tagsOf } from "../clouds/aws-tags.ts";
import { command } from "../problems/commands.ts";
import { type Message, say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
import { findLost, refuseSecond } from "../state/lost.ts";
import { sentValue } from "../state/monitor.ts";
import type { Scope } from "../state/scope.ts";
import { type Stored, whenKnown } from "../state/stored.ts";
import { quote } from "../support/text.ts";
import { BUCKET, EXISTING_RULES, type Placed } from "./children.ts";
import { warnIfDenied } from "./probe.ts";
import type { CorsValues } from "./settings.ts";

export interface Findings {
  /** That of the stack's own bucket, where Pulumi would otherwise make up a new one. */
  bucketName?: string;
  /** That bucket is not in state, and is to come back into it. */
  isReclaimed?: boolean;
}

const MOVE = say`To move, deploy a second stack (${command.stackInit("cors.new")}) with the new settings, copy the objects over, and destroy this one.`;

const KEEP_OWN_BUCKET = command.remove("existingBucket", "overwriteRulesOn");

export async function guardBucket(scope: Scope, values: CorsValues, stored: Stored): Promise<Findings> {
  const { parent } = scope;
  const { existingBucket, bucketName } = values;
  const theirs = stored.child(EXISTING_RULES);
  // A bucket's ARN names no account. So before the stack notes one, the credentials have to show that it is theirs.
  const isUnproven = Boolean(scope.notes.account) && !stored.notes.account;
  if (theirs && theirs.bucket === existingBucket) {
    await refuseNewRegion(theirs.region, "To use a bucket in another region, change existingBucket too.", parent);
    if (isUnproven) await readRules(theirs, scope);
  }

  const own = stored.child(BUCKET);
  if (!own) {
    const [found] = await Promise.all([
      existingBucket === undefined ? guardLost(scope, values, stored) : {},
      theirs ?? warnIfDenied(parent),
    ]);
    return found;
  }
  if (isUnproven) await refuseIfUnseen(own, scope);
  if (existingBucket === own.bucket) {
    throw new Refusal(
      "own-bucket",
      say`Nothing was changed: existingBucket ${quote(own.bucket)} is the bucket that this stack created, and Pulumi would delete it as no longer needed. Its rules are managed already. Run: ${KEEP_OWN_BUCKET}`,
    );
  }
  if (existingBucket !== undefined) {
    await refuseIfInUse(own, "existingBucket", KEEP_OWN_BUCKET, scope);
    return {};
  }
  await refuseNewRegion(own.region, MOVE, parent);
  const wanted = await sentValue(pulumi.output(bucketName ?? own.bucket));
  if (![own.bucket, pulumi.runtime.unknownValue].includes(String(wanted)))
    await refuseIfInUse(own, "bucketName", command.set("bucketName", own.bucket), scope);
  return stored.notes.hasOwnName ? { bucketName: own.bucket } : {};
}

/** One key at most. Undefined if there is no such bucket. */
function firstKeys({ bucket, region }: Placed, parent: pulumi.Resource): Promise<string[] | undefined> {
  return aws.s3.getObjects({ bucket, region, maxKeys: 1 }, { parent }).then(
    ({ keys }) => keys ?? [],
    (error: unknown) => (String(error).includes("NoSuchBucket") ? undefined : Promise.reject(error)),
  );
}

async function guardLost(scope: Scope, values: CorsValues, stored: Stored): Promise<Findings> {
  const { name, parent } = scope;
  const inState = stored.siblingsOfType(BUCKET).map(([, { bucket }]) => bucket);
  const lost = await findLost(scope, {
    what: "bucket",
    permission: "tag:GetResources",
    async find() {
      // A store that has no accounts is not AWS.
      if (!scope.notes.account) return [];
      const tagFilters = Object.entries(tagsOf(name)).map(([key, value]) => ({ key, values: [value] }));
      const found = await aws.resourcegroupstaggingapi.getResources(
        { resourceTypeFilters: ["s3"], tagFilters },
        { parent },
      );
      const names = (found.resourceTagMappingLists ?? []).map(({ resourceArn }) => resourceArn.replace(/.*:/, ""));
      // The search goes on listing a bucket for a while after it is deleted.
      const keys = await Promise.all(names.map((bucket) => firstKeys({ bucket }, parent).catch(() => [])));
      return names.filter((bucket, index) => keys[index] && !inState.includes(bucket));
    },
  });
  const stack = pulumi.getStack();
  if (values.takeOverFrom === stack) return { bucketName: await chooseLost(lost, values, parent), isReclaimed: true };
  const reclaim = say`Otherwise, to take the bucket back with its objects, run: ${command.set("takeOverFrom", stack)}`;
  refuseSecond("bucket", lost, values.deployBeside, reclaim);
  return {};
}

/** A bucket that never got its tags can be named. */
async function chooseLost(lost: string[], { bucketName }: CorsValues, parent: pulumi.Resource): Promise<string> {
  const named = await sentValue(pulumi.output(bucketName));
  const [bucket, ...others] = typeof named === "string" ? [named] : lost;
  if (bucket && others.length === 0 && (await firstKeys({ bucket }, parent).catch(() => undefined))) return bucket;
  const found = bucket ? `these credentials cannot list ${quote(bucket)}` : "no bucket in this region has its tags";
  throw new Refusal(
    "lost-bucket-unclear",
    say`Nothing was changed: takeOverFrom asks for the stack's bucket back, and ${others.length > 0 ? `${lost.join(" and ")} all have its tags` : found}. Set bucketName to the one to take back. For a new, empty bucket, run: ${command.remove("takeOverFrom")}`,
  );
}

/** The engine fails the run if it cannot. No look-up gives the rules, and listing the bucket need not be allowed. */
async function readRules({ bucket }: Placed, { name, notes, parent }: Scope): Promise<void> {
  const opts = { provider: parent.getProvider(BUCKET.type) };
  await whenKnown(
    aws.s3.BucketCorsConfiguration.get(`${name}-rules-seen-from-${notes.account}`, bucket, undefined, opts).urn,
  );
}

async function refuseIfUnseen(own: Placed, { notes, parent }: Scope): Promise<void> {
  const keys = await firstKeys(own, parent).catch(async (error: unknown) => {
    const denial = await policyDenialIn(error, parent);
    if (denial) throw new Refusal("policy-denial", `Nothing was changed. ${denial}`);
  });
  if (keys) return;
  throw new Refusal(
    "bucket-unseen",
    say`Nothing was changed: these AWS credentials, of the account ${String(notes.account)}, cannot list the stack's bucket ${quote(own.bucket)}. Use credentials of its account, with s3:ListBucket. Only if the bucket was deleted, run: ${command.refresh}`,
  );
}

/** No look-up lists old versions or gives this status, so the engine reads it as a resource, which the next run drops. */
async function hasEverKeptVersions({ bucket, region }: Placed, { name, parent }: Scope): Promise<boolean> {
  const provider = parent.getProvider(BUCKET.type);
  const id = !region || region === (await regionOf(parent)) ? bucket : `${bucket}@${region}`;
  const versioning = aws.s3.BucketVersioning.get(`${name}-versioning-of-${bucket}`, id, undefined, { provider });
  const status = await sentValue(versioning.versioningConfiguration.apply((found) => found?.status));
  return status === "Enabled" || status === "Suspended";
}

/** S3 would refuse too, but only at the end, and every later up would then fail at the same delete. */
async function refuseIfInUse(own: Placed, key: string, undo: Message, scope: Scope): Promise<void> {
  const keys = await firstKeys(own, scope.parent).catch(async (error: unknown) => {
    const cause = (await policyDenialIn(error, scope.parent)) ?? `That needs s3:ListBucket.\n${error}`;
    throw new Refusal("bucket-unreadable", `Nothing was changed: cannot tell whether ${own.bucket} is empty. ${cause}`);
  });
  if (!keys || (keys.length === 0 && !(await hasEverKeptVersions(own, scope)))) return;
  const holds = keys.length > 0 ? "holds objects" : "has had versioning on, and so may hold old versions";
  throw new Refusal(
    "bucket-in-use",
    say`Nothing was changed: the new ${key} would delete this stack's bucket ${quote(own.bucket)}, which ${holds}. Run: ${undo}\n  ${MOVE}`,
  );
}
