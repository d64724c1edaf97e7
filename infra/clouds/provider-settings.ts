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

/** What the stack's config has for a package's default provider, by key. Secrets stay secret. */
export function stackSettings(name: string): Record<string, pulumi.Input<string>> {
  // The SDK has this, and leaves it out of its types.
  const isSecret: (key: string) => boolean = Reflect.get(pulumi.runtime, "isConfigSecret");
  const own = Object.entries(pulumi.runtime.allConfig()).filter(([key]) => key.startsWith(`${name}:`));
  return Object.fromEntries(
    own.map(([key, value]) => [key.slice(name.length + 1), isSecret(key) ? pulumi.secret(value) : value]),
  );
}
