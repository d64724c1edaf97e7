import * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
import { CONNECTION_KEYS, type Connection } from "../../clouds/cloudflare/api.ts";
import { sentValue } from "../../state/monitor.ts";
import { type Args, DynamicResource } from "../dynamic.ts";
import type { MigrationInputs } from "./migration.ts";
import type { PurgeInputs } from "./purge.ts";
import type { RemovalInputs } from "./removal.ts";
import type { RulesInputs } from "./rules.ts";

/** The settings of the Cloudflare provider that `parent` was given, if any. */
export async function providerConnection(parent: pulumi.Resource): Promise<Connection | undefined> {
  const provider = parent.getProvider("cloudflare:index:Provider");
  if (!cloudflare.Provider.isInstance(provider)) return undefined;
  // In a preview an unset output counts as unknown, and `apply` would never run.
  const settings = CONNECTION_KEYS.map(async (key) => {
    const value = await sentValue(provider[key]);
    return typeof value === "string" && value !== pulumi.runtime.unknownValue ? [[key, value]] : [];
  });
  return Object.fromEntries((await Promise.all(settings)).flat());
}

/** State holds the same credentials already, as the provider's, and encrypted too. */
function secured(args: { connection?: pulumi.Input<Connection | undefined> }): object {
  return { ...args, connection: args.connection && pulumi.secret(args.connection) };
}

export class CloudflareRemoval extends DynamicResource {
  constructor(name: string, args: Args<RemovalInputs>, opts: pulumi.CustomResourceOptions) {
    super("cloudflare:Removal", name, secured(args), { ...opts, additionalSecretOutputs: ["connection"] });
  }
}

export class CloudflareMigration extends DynamicResource {
  declare readonly revision: pulumi.Output<string>;

  constructor(name: string, args: Args<MigrationInputs>, opts: pulumi.CustomResourceOptions) {
    const props = { ...secured(args), revision: undefined };
    super("cloudflare:Migration", name, props, { ...opts, additionalSecretOutputs: ["connection"] });
  }
}

export class CloudflareRules extends DynamicResource {
  declare readonly rulesetId: pulumi.Output<string>;
  declare readonly revision: pulumi.Output<string>;

  constructor(name: string, args: Args<RulesInputs>, opts: pulumi.CustomResourceOptions) {
    const props = { ...secured(args), rulesetId: undefined, revision: undefined };
    super("cloudflare:Rules", name, props, { ...opts, additionalSecretOutputs: ["connection"] });
  }
}

export class CloudflarePurge extends DynamicResource {
  constructor(name: string, args: Args<PurgeInputs>, opts: pulumi.CustomResourceOptions) {
    super("cloudflare:Purge", name, args, { ...opts, additionalSecretOutputs: ["token"] });
  }
}
