// A stack whose state is lost would make everything a second time. Its tags and labels in the cloud tell of the first.

import { getProject, getStack } from "@pulumi/pulumi";
import { command } from "../problems/commands.ts";
import { joined, type Message, say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
import type { Scope } from "./scope.ts";

/** Whose a resource is. */
export const identityOf = (component: string): Record<"project" | "stack" | "component", string> => ({
  project: getProject(),
  stack: getStack(),
  component,
});

export const GET_STATE_BACK =
  'If the state is in another backend or in a backup, get it back: see "Lost state" in docs/guides/operations.md. If you renamed the stack that made it, deploy that one once more first.';

export interface Search {
  /** What would be made twice, such as "bucket". */
  what: string;
  /** What the search needs. */
  permission: string;
  /** The ids of what has the component's identity, and is in no component's state. */
  find(): Promise<string[]>;
}

/** A search that fails gives nothing, with a warning, since the permissions to deploy need not cover it. */
export function findLost(scope: Scope, { what, permission, find }: Search): Promise<string[]> {
  return find().catch(() => {
    scope.warn([
      `Could not search for a ${what} that this stack made before, so lost state would go unnoticed. That needs ${permission}.`,
    ]);
    return [];
  });
}

/** `otherwise` says what to do about the first one if its state is gone for good. */
export function refuseSecond(what: string, lost: string[], deployBeside: string[], otherwise: Message): void {
  const unknown = lost.filter((id) => !deployBeside.includes(id));
  if (unknown.length === 0) return;
  throw new Refusal(
    "lost-state",
    joined(
      [
        `Nothing was changed: this would make a second ${what}. ${unknown.join(" and ")} was made by a stack of this name, and is not in its state.`,
        GET_STATE_BACK,
        otherwise,
        say`To leave it as it is and go on, run: ${command.set("deployBeside", lost.join(","))}`,
      ],
      "\n  ",
    ),
  );
}
