import * as pulumi from "@pulumi/pulumi";
import { sentValue } from "../state/monitor.ts";

/** The settings of the provider that `parent` was given for a package such as `aws`, if any. Lists come as JSON. */
export async function providerSettings(
  parent: pulumi.Resource,
  name: string,
  keys: readonly string[],
): Promise<Record<string, string> | undefined> {
  const provider = parent.getProvider(`${name}:index:Provider`);
  if (!provider) return undefined;
  // In a preview an unset output counts as unknown, and `apply` would never run.
  const settings = keys.map(async (key) => {
    const value = await sentValue(pulumi.output(Reflect.get(provider, key)));
    if (!value || value === pulumi.runtime.unknownValue) return [];
    return [[key, typeof value === "string" ? value : JSON.stringify(value)]];
  });
  return Object.fromEntries((await Promise.all(settings)).flat());
}
