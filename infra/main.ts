import * as pulumi from "@pulumi/pulumi";
import { formatFindings } from "./config/fix.ts";
import { Refusal } from "./problems/refusal.ts";
import { runTarget } from "./problems/run.ts";
import { loadStack } from "./stacks.ts";

// The SDK's source maps give frames such as node_modules/@pulumi/resource.ts, with no package folder.
// Node 20 loops until it runs out of memory when it colours such a stack, which the SDK does to every error.
function mendStack(error: unknown): void {
  if (error instanceof Error) error.stack = error.stack?.replace(/node_modules\/@pulumi\/(?=[^/\n]*$)/gm, "$&pulumi/");
}
process.prependListener("uncaughtException", mendStack).prependListener("unhandledRejection", mendStack);

export default async function program(): Promise<Record<string, unknown>> {
  const name = pulumi.getStack();
  const { plan, warnings, findings } = await loadStack(
    name,
    {
      project: pulumi.getProject(),
      values: pulumi.runtime.allConfig(),
      secretKeys: JSON.parse(process.env.PULUMI_CONFIG_SECRET_KEYS || "[]"),
    },
    runTarget(),
  );
  // A program that ends quietly with no resources would plan to delete them all.
  if (findings) throw new Refusal("invalid-config", formatFindings(name, findings));
  for (const warning of warnings) pulumi.log.warn(warning);
  return plan.deploy();
}
