import type * as pulumi from "@pulumi/pulumi";
import { type Args, DynamicResource } from "../../providers/resource.ts";
import type { CertificateInputs } from "./certificate.ts";
import type { DomainInputs } from "./domain.ts";
import type { HookInputs } from "./hook.ts";

export class NetlifyDomain extends DynamicResource {
  declare readonly siteId: pulumi.Output<string>;
  declare readonly teamId: pulumi.Output<string>;
  declare readonly hadCertificate: pulumi.Output<boolean>;

  constructor(name: string, args: Args<DomainInputs>, opts: pulumi.CustomResourceOptions) {
    super(
      "netlify:Domain",

      name,
      { ...args, siteId: undefined, teamId: undefined, hadCertificate: undefined },
      opts,
    );
  }
}

export class NetlifyCertificate extends DynamicResource {
  constructor(name: string, args: Args<CertificateInputs>, opts: pulumi.CustomResourceOptions) {
    super("netlify:Certificate", name, args, {
      ...opts,
      additionalSecretOutputs: ["key"],
    });
  }
}

export class NetlifyHook extends DynamicResource {
  constructor(name: string, args: Args<HookInputs>, opts: pulumi.CustomResourceOptions) {
    super("netlify:Hook", name, args, { ...opts, additionalSecretOutputs: ["secret"] });
  }
}
