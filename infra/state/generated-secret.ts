import * as pulumi from "@pulumi/pulumi";
import type { LookUps } from "./lookups.ts";
import type { Scope } from "./scope.ts";

const VALUE_TO_SEND: LookUps<(fresh: string) => string> = {
  // A saved plan would hold the preview's random value, and refuse the update's.
  live: (fresh) => (pulumi.runtime.isDryRun() ? pulumi.runtime.unknownValue : fresh),
  offline: (fresh) => fresh,
};

/** Keeps the first value it is ever given, encrypted in state. Pass a fresh random one on every run. */
export function generatedSecret(scope: Scope, name: string, fresh: string): pulumi.Output<string> {
  const input = pulumi.secret(scope.lookUps(VALUE_TO_SEND)(fresh));
  const stash = new pulumi.Stash(name, { input }, { ...scope.replaceable(), ignoreChanges: ["input"] });
  // A new one has no output if --target leaves it out, and the engine then leaves out all that uses it too.
  return pulumi.secret(stash.output.apply((kept) => String(kept ?? fresh)));
}
