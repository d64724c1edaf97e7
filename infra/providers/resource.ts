// The program's side of a dynamic resource. State holds only a stub, which loads the installed release's handlers.

import { realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import { runTarget } from "../problems/run.ts";
import { packagePath } from "../support/project.ts";
import { STACK_INPUT } from "./target.ts";

export type Args<Inputs> = { [Key in keyof Inputs]: pulumi.Input<Inputs[Key]> };

export type Kind =
  | `netlify:${"Domain" | "Certificate" | "Hook"}`
  | `cloudflare:${"Rules" | "Migration" | "Purge" | "Removal"}`
  | "shoestring:Credentials";

export const dynamicType = (kind: Kind): string => `pulumi-nodejs:dynamic/${kind}`;

/** What the loader is called in a clone, under any package name, and where the package is installed. */
const LOADER_NAMES = ["#shoestring-providers", "shoestring-infra/providers"];

/** Under an alias, or as a dependency's dependency, the package has to be named by its path. */
function loaderNames(): string[] {
  const loader = realpathSync(packagePath("infra/providers/load.cjs"));
  const { resolve } = createRequire(join(process.cwd(), "/"));
  const isLoader = (name: string): boolean => {
    try {
      return resolve(name) === loader;
    } catch {
      return false;
    }
  };
  if (LOADER_NAMES.some(isLoader)) return LOADER_NAMES;
  return [`./${relative(process.cwd(), loader).replaceAll("\\", "/")}`, ...LOADER_NAMES];
}

/** A change to this text updates every dynamic resource of every user. */
const stubFor = (kind: Kind): string => `const load = require("node:module").createRequire(process.cwd() + "/");
const name = ${JSON.stringify(loaderNames())}.find((name) => { try { return load.resolve(name); } catch {} });
exports.handler = () => load(name ?? "shoestring-infra/providers").handler("${kind}");`;

/** A resource for calls that no Pulumi provider makes. The table in table.ts has its handler. */
export class DynamicResource extends pulumi.CustomResource {
  constructor(kind: Kind, name: string, props: Record<string, unknown>, opts: pulumi.CustomResourceOptions) {
    // State has the same Cloudflare credentials already, as the provider's, and encrypted too.
    const connection = props.connection ? pulumi.secret(props.connection) : undefined;
    const [, stack] = runTarget();
    super(
      dynamicType(kind),
      name,
      { ...props, connection, __provider: stubFor(kind), [STACK_INPUT]: stack },
      // The handlers mend a half-made resource in place, so nothing makes the engine replace it.
      { ...pulumi.mergeOptions(opts, { additionalSecretOutputs: ["connection"] }), replaceOnChanges: undefined },
    );
  }
}
