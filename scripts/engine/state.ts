// What the user's backend holds. None of this decrypts a secret, so it needs no passphrase.
import { z } from "zod";
import { pulumiProgram } from "../../infra/problems/programs.ts";
import { projectPath } from "../../infra/support/project.ts";
import { Failure } from "../support/command.ts";
import { run } from "../support/process.ts";
import { engine, pulumiOn } from "./logged-in.ts";

const listed = z.object({ name: z.string(), lastUpdate: z.string().optional(), resourceCount: z.number().default(0) });

const resource = z.object({
  urn: z.string(),
  type: z.string(),
  id: z.string().optional(),
  created: z.string().optional(),
  /** It was replaced, and its delete is still to come. */
  delete: z.boolean().default(false),
  outputs: z.record(z.string(), z.unknown()).default({}),
  initErrors: z.array(z.string()).default([]),
});

const exported = z.object({
  deployment: z
    .object({ resources: z.array(resource).default([]), pending_operations: z.array(z.unknown()).default([]) })
    .nullish(),
});

export type ListedStack = z.output<typeof listed>;
export type StoredResource = z.output<typeof resource>;

export async function listStacks(): Promise<ListedStack[]> {
  const args = ["stack", "ls", "--json", "--non-interactive"];
  const { code, stdout, output } = await run(await engine(), args, { cwd: projectPath() });
  if (code === 0) return z.array(listed).parse(JSON.parse(stdout));
  const advice = `If you have not chosen where state is kept, run: ${pulumiProgram()} login --local`;
  throw new Failure(`Pulumi cannot list the stacks:\n${output.trim()}\n${advice}`);
}

interface State {
  resources: StoredResource[];
  wasInterrupted: boolean;
}

export async function readState(stack: string): Promise<State> {
  const { code, stdout, output } = await pulumiOn(stack)(["stack", "export"]);
  if (code !== 0) throw new Failure(`Cannot read the state of ${stack}:\n${output.replace(stdout, "").trim()}`);
  const { resources = [], pending_operations = [] } = exported.parse(JSON.parse(stdout)).deployment ?? {};
  return { resources, wasInterrupted: pending_operations.length > 0 };
}

/** Undefined for a stack that is not deployed. */
export async function readDeployed({ name, resourceCount }: ListedStack): Promise<State | undefined> {
  if (resourceCount === 0) return undefined;
  const state = await readState(name);
  // A first up that was refused stores the stack's own entry, and perhaps a provider.
  const hasAny = state.wasInterrupted || state.resources.some(({ type, id }) => id && !type.startsWith("pulumi:"));
  return hasAny ? state : undefined;
}

export async function lastUpdateFailed(stack: string): Promise<boolean> {
  const { code, stdout } = await pulumiOn(stack)(["stack", "history", "--json", "--page-size=1"]);
  // A stack that was imported has no history.
  const [last] = z.array(z.object({ result: z.string().optional() })).parse(code === 0 ? JSON.parse(stdout) : []);
  return last?.result === "failed";
}
