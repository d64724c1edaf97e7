// The table of what the commands know of each stack.
import { type Kind, kindOf } from "../../infra/stacks.ts";
import type { StackTools } from "./tools.ts";

const TOOLS: Record<Kind, () => Promise<{ tools: StackTools }>> = {
  cors: () => import("./cors/index.ts"),
  vpn: () => import("./vpn/index.ts"),
  "build-secrets": () => import("./build-secrets/index.ts"),
  site: () => import("./site/index.ts"),
  mail: () => import("./mail/index.ts"),
};

/** Takes a stack whose name is known to be valid. */
export async function toolsOf(stackName: string): Promise<StackTools> {
  const kind = kindOf(stackName);
  if (!kind) throw new Error(`${stackName} is no stack's name`);
  return (await TOOLS[kind]()).tools;
}

/** For a sandbox, which also runs users' own programs, whose stacks have any name. */
export async function standInsOf(stackName: string): Promise<StackTools["standIns"]> {
  return kindOf(stackName) && (await toolsOf(stackName)).standIns;
}
