// shoestring-infra/program: the Pulumi program of a clone and of a user's own project.
import * as pulumi from "@pulumi/pulumi";
import { formatFindings } from "./config/fix.ts";
import type { RawConfig } from "./config/raw.ts";
import { command } from "./problems/commands.ts";
import { say } from "./problems/message.ts";
import { Refusal } from "./problems/refusal.ts";
import { runTarget } from "./problems/run.ts";
import { loadStack, packagesOf } from "./stacks.ts";
import { hasEngine } from "./support/engine.ts";
import { canImport } from "./support/project.ts";

type Outputs = Record<string, unknown>;

/** Runs after the stack's own resources are registered. What it gives is added to the stack's outputs. */
export type OwnResources = (deployed: { stack: string; outputs: Outputs }) => Promise<Outputs | undefined>;

export interface Program {
  (): Promise<Outputs>;
  /** For `check`, which runs it on mocks. */
  ownResources?: OwnResources;
}

// The SDK's source maps give frames such as node_modules/@pulumi/resource.ts, with no package folder.
// Node 20 loops until it runs out of memory when it colours such a stack, which the SDK does to every error.
function mendStack(error: unknown): void {
  if (error instanceof Error) error.stack = error.stack?.replace(/node_modules\/@pulumi\/(?=[^/\n]*$)/gm, "$&pulumi/");
}

async function deploy(stack: string): Promise<Outputs> {
  const config: RawConfig = {
    project: pulumi.getProject(),
    values: pulumi.runtime.allConfig(),
    secretKeys: JSON.parse(process.env.PULUMI_CONFIG_SECRET_KEYS || "[]"),
  };
  const { plan, warnings, findings } = await loadStack(stack, config, runTarget());
  // A program that ends quietly with no resources would plan to delete them all.
  if (findings) throw new Refusal("invalid-config", formatFindings(stack, findings));
  const missing = (await packagesOf(stack, config)).filter((name) => !canImport(name));
  if (missing.length > 0)
    throw new Refusal(
      "missing-packages",
      say`Nothing was changed: ${stack} needs ${missing.join(", ")}. Run: ${command.check}`,
    );
  for (const warning of warnings) pulumi.log.warn(warning);
  return plan.deploy();
}

/** Export the result as the default of the program's main file. */
export function program(ownResources?: OwnResources): Program {
  // Without the export, Pulumi would see an empty program, and delete the whole stack.
  const refuseUnlessRun = (exitCode: number): void => {
    if (exitCode === 0 && hasEngine())
      throw new Refusal(
        "program-not-exported",
        "Nothing was deleted: infra/main.ts has to end in: export default program(...)",
      );
  };
  process.prependOnceListener("beforeExit", refuseUnlessRun);

  async function run(): Promise<Outputs> {
    process.off("beforeExit", refuseUnlessRun);
    process.prependListener("uncaughtException", mendStack).prependListener("unhandledRejection", mendStack);
    const stack = pulumi.getStack();
    const outputs = await deploy(stack);
    return { ...outputs, ...(await ownResources?.({ stack, outputs })) };
  }
  return Object.assign(run, { ownResources });
}
