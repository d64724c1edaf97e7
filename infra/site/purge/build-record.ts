// After a failed build Google's provider keeps the function in state as it was asked for, so the next `up` has
// nothing to send. Replacing it would change its URL, and lose a grant made by hand. Instead each good build is
// recorded in state, and until there is one, every `up` gives the function a new attempt, which it updates in place.
import { createHash } from "node:crypto";
import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import type { Scope } from "../../state/scope.ts";
import type { Stored } from "../../state/stored.ts";
import { BUILT, FUNCTION } from "./children.ts";

type Attempt = z.output<typeof BUILT.outputs>["input"];

/** The attempt that built the function with these settings, or else a new one. */
export function buildAttempt(settings: object, stored: Stored): pulumi.Output<Attempt> {
  const state = stored.child(FUNCTION)?.state;
  const built = stored.child(BUILT)?.input;
  return pulumi.jsonStringify(settings).apply((json) => {
    const settingsDigest = createHash("sha256").update(json).digest("hex");
    // A function whose update failed is still active, on its last revision.
    if (state === "ACTIVE" && built?.settingsDigest === settingsDigest) return built;
    return { id: new Date().toISOString(), settingsDigest };
  });
}

/** The engine gets to this only if the function's step succeeded. */
export function recordBuild(scope: Scope, input: pulumi.Output<Attempt>, built: pulumi.Resource): void {
  new pulumi.Stash(BUILT.nameIn(scope.name), { input }, scope.replaceable({ dependsOn: built }));
}
