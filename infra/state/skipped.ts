// With --continue-on-error, the engine skips what depends on a failed resource, and goes on to its deletes. It then
// deletes what the skipped resources still use, and corrupts the state. A program that fails gets no deletes.
import * as pulumi from "@pulumi/pulumi";
import { Refusal } from "../problems/refusal.ts";
import { sentValue } from "./monitor.ts";

const isUnknown = async (output: pulumi.Output<unknown>): Promise<boolean> =>
  (await sentValue(output)) === pulumi.runtime.unknownValue;

/** One that --target leaves out has no id either, but its outputs are not unknown. */
async function wasSkipped(resource: pulumi.Resource): Promise<boolean> {
  if (!pulumi.CustomResource.isInstance(resource) || !(await isUnknown(resource.id))) return false;
  const outputs = Object.entries(resource).filter(([key, value]) => key !== "id" && pulumi.Output.isInstance(value));
  return (await Promise.all(outputs.map(([, output]) => isUnknown(output)))).includes(true);
}

export async function failIfSkipped(resources: pulumi.Resource[]): Promise<void> {
  if (pulumi.runtime.isDryRun()) return;
  // Without that flag, a failure ends the run by itself.
  const skipped = await Promise.all(resources.map(wasSkipped)).catch((): boolean[] => []);
  if (skipped.includes(true))
    throw new Refusal(
      "change-failed",
      "A change failed, so what it was to replace is not deleted. Mend the cause, and run this again.",
    );
}
