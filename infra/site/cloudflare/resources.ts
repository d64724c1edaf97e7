import type * as pulumi from "@pulumi/pulumi";
import { type Args, DynamicResource } from "../../providers/resource.ts";
import type { MigrationInputs } from "./migration.ts";
import type { PurgeInputs, RecordSeen } from "./purge.ts";
import type { RulesInputs } from "./rules.ts";

export class CloudflareMigration extends DynamicResource {
  declare readonly revision: pulumi.Output<string>;

  constructor(name: string, args: Args<MigrationInputs>, opts: pulumi.CustomResourceOptions) {
    const props = { ...args, revision: undefined };
    super("cloudflare:Migration", name, props, opts);
  }
}

export class CloudflareRules extends DynamicResource {
  declare readonly rulesetId: pulumi.Output<string>;
  declare readonly revision: pulumi.Output<string>;
  declare readonly refusal: pulumi.Output<string | undefined>;

  constructor(name: string, args: Args<RulesInputs>, opts: pulumi.CustomResourceOptions) {
    const props = { ...args, rulesetId: undefined, revision: undefined, refusal: undefined };
    super("cloudflare:Rules", name, props, opts);
  }
}

export class CloudflarePurge extends DynamicResource {
  constructor(
    name: string,
    args: Args<Omit<PurgeInputs, "records">> & { records: Args<RecordSeen>[] },
    opts: pulumi.CustomResourceOptions,
  ) {
    const secured = { ...opts, additionalSecretOutputs: ["token"] };
    super("cloudflare:Purge", name, args, secured);
  }
}
