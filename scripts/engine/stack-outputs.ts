// Reads a deployed stack's outputs and config with the user's own login.

import { ZodError, z } from "zod";
import { command } from "../../infra/problems/commands.ts";
import { render } from "../../infra/problems/render.ts";
import { stackTarget } from "../../infra/problems/target.ts";
import { Failure } from "../support/command.ts";
import { pulumiOn } from "./logged-in.ts";

/** `showSecrets` can also decide by the outputs that are not secret. */
export async function readStackOutputs(
  stack: string,
  { showSecrets = false }: { showSecrets?: boolean | ((outputs: unknown) => boolean) } = {},
): Promise<unknown> {
  const pulumi = pulumiOn(stack);
  const read = async (withSecrets: boolean): Promise<unknown> => {
    const result = await pulumi(["stack", "output", "--json", ...(withSecrets ? ["--show-secrets"] : [])]);
    if (result.code === 0) return JSON.parse(result.stdout);
    throw new Failure(
      `Cannot read the outputs of the stack ${stack}:\n${result.output.replace(result.stdout, "").trim()}`,
    );
  };
  const outputs = await read(showSecrets === true);
  return typeof showSecrets === "function" && showSecrets(outputs) ? read(true) : outputs;
}

/** `use` parses the stack's outputs, which a stack that was never deployed does not have. */
export function unlessLacking<Result>(stack: string, use: () => Promise<Result>): Promise<Result> {
  return use().catch((error: unknown) => {
    throw error instanceof ZodError
      ? new Failure(`The stack ${stack} lacks its outputs. Run: ${render(command.up, stackTarget(stack))}`)
      : error;
  });
}

/** The stack's config, for the providers' keys such as aws:profile. Empty where the stack file is not at hand. */
export async function readProviderConfig(stack: string): Promise<Map<string, string>> {
  const { code, stdout } = await pulumiOn(stack)(["config", "--json", "--show-secrets"]);
  const entries = z
    .record(z.string(), z.object({ value: z.string().default("") }))
    .parse(code === 0 ? JSON.parse(stdout) : {});
  return new Map(Object.entries(entries).map(([key, { value }]) => [key, value]));
}
