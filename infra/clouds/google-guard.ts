// What the two stacks on Google Cloud check before anything changes.

import * as gcp from "@pulumi/gcp";
import type { Message } from "../problems/message.ts";
import type { Child } from "../state/child.ts";
import { refuseMove } from "../state/guarded.ts";
import { findLost, refuseSecond } from "../state/lost.ts";
import type { Scope } from "../state/scope.ts";
import type { Stored } from "../state/stored.ts";
import { labelsOf } from "./google.ts";
import { FIRST_API } from "./google-children.ts";

export interface ProjectGuard {
  howToMove: Message;
  /** Destroy deletes this bucket, so it tells of a live stack where a key, which stays, would not. */
  bucket: Child<{ name: string }>;
  /** What would be made a second time, and what to do about the first. */
  second: { what: string; otherwise: string };
  deployBeside: string[];
}

export async function guardProject(scope: Scope, stored: Stored, guard: ProjectGuard): Promise<void> {
  const { name, parent } = scope;
  const { howToMove, bucket, second, deployBeside } = guard;
  const deployed = stored.child(FIRST_API)?.project;
  if (deployed) {
    const { project } = await gcp.organizations.getClientConfig({ parent });
    refuseMove("gcp:project", deployed, project, howToMove);
  }
  if (stored.child(bucket)) return;
  const inState = stored.siblingsOfType(bucket).map(([, sibling]) => sibling.name);
  const own = Object.entries(labelsOf(name));
  const lost = await findLost(scope, {
    what: second.what,
    permission: "storage.buckets.list",
    async find() {
      const { buckets } = await gcp.storage.getBuckets({ prefix: bucket.nameIn(name) }, { parent });
      return (buckets ?? [])
        .filter((found) => own.every(([key, value]) => found.labels?.[key] === value) && !inState.includes(found.name))
        .map((found) => found.name);
    },
  });
  refuseSecond(second.what, lost, deployBeside, second.otherwise);
}
