import type * as pulumi from "@pulumi/pulumi";
import { ConnectedResource } from "../../clouds/cloudflare/connection.ts";
import { type Args, DynamicResource } from "../../clouds/dynamic.ts";
import type { MigrationInputs } from "./migration.ts";
import type { PurgeInputs } from "./purge.ts";
import type { RulesInputs } from "./rules.ts";

export class CloudflareMigration extends ConnectedResource {
  declare readonly revision: pulumi.Output<string>;

  constructor(name: string, args: Args<MigrationInputs>, opts: pulumi.CustomResourceOptions) {
    const props = { ...args, revision: undefined };
    super("cloudflare:Migration", "infra/site/cloudflare/migration.ts", name, props, opts);
  }
}

export class CloudflareRules extends ConnectedResource {
  declare readonly rulesetId: pulumi.Output<string>;
  declare readonly revision: pulumi.Output<string>;

  constructor(name: string, args: Args<RulesInputs>, opts: pulumi.CustomResourceOptions) {
    const props = { ...args, rulesetId: undefined, revision: undefined };
    super("cloudflare:Rules", "infra/site/cloudflare/rules.ts", name, props, opts);
  }
}

export class CloudflarePurge extends DynamicResource {
  constructor(name: string, args: Args<PurgeInputs>, opts: pulumi.CustomResourceOptions) {
    const secured = { ...opts, additionalSecretOutputs: ["token"] };
    super("cloudflare:Purge", "infra/site/cloudflare/purge.ts", name, args, secured);
  }
}
