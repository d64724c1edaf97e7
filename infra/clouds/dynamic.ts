// Each resource carries its provider as a bundle. pulumi.dynamic.Resource would serialise a closure instead, whose
// text depends on the Node version and whose imports need a TypeScript loader that the provider does not get.
import * as pulumi from "@pulumi/pulumi";
import { bundle } from "../support/bundle.ts";

export type Args<Inputs> = { [Key in keyof Inputs]: pulumi.Input<Inputs[Key]> };

export type Kind = `${"netlify" | "cloudflare"}:${string}`;

export const dynamicType = (kind: Kind): string => `pulumi-nodejs:dynamic/${kind}`;

/** A resource for calls that no Pulumi provider makes. `entry` is the file that provides it. */
export class DynamicResource extends pulumi.CustomResource {
  constructor(kind: Kind, entry: string, name: string, props: object, opts: pulumi.CustomResourceOptions) {
    super(dynamicType(kind), name, { ...props, __provider: bundle(entry) }, opts);
  }
}
