import * as pulumi from "@pulumi/pulumi";
import { hasEngine } from "./engine.ts";

/** Keeps the first value it is ever given, encrypted in state. Pass a fresh random one on every run. */
export function generatedSecret(
  name: string,
  fresh: string,
  opts: pulumi.CustomResourceOptions,
): pulumi.Output<string> {
  // A saved plan would hold the preview's random value, and refuse the update's.
  const isPlanned = pulumi.runtime.isDryRun() && hasEngine();
  const input = pulumi.secret(isPlanned ? pulumi.runtime.unknownValue : fresh);
  const stash = new pulumi.Stash(name, { input }, { ...opts, ignoreChanges: ["input"] });
  // A new one has no output if --target leaves it out, and the engine then leaves out all that uses it too.
  return pulumi.secret(stash.output.apply((kept) => String(kept ?? fresh)));
}
