// One stack's row of `status`, from its state and its stack file.
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { estimate } from "../../infra/config/cost.ts";
import { entriesOf } from "../../infra/config/raw.ts";
import { command } from "../../infra/problems/commands.ts";
import { render } from "../../infra/problems/render.ts";
import { stackTarget } from "../../infra/problems/target.ts";
import { loadStack } from "../../infra/stacks.ts";
import { messageOf } from "../../infra/support/text.ts";
import { type ListedStack, lastUpdateFailed, readDeployed, type StoredResource } from "../engine/state.ts";
import { readStackFile, stackFileOf } from "../support/stack-file.ts";

export interface Status {
  stack: string;
  /** An unfinished stack has resources, and its last update failed or was killed. */
  state: "deployed" | "unfinished" | "not deployed" | "unreadable";
  updated: string | null;
  /** The AWS account, or the Google Cloud project. */
  account: string | null;
  region: string | null;
  /** By the stack file. Null if that is missing or has problems. */
  usdPerMonth: number | null;
  costIncomplete: boolean;
  note?: string;
}

async function byStackFile(name: string): Promise<Omit<Status, "stack" | "state" | "updated">> {
  const { stack, path } = stackFileOf(name);
  const note = existsSync(path)
    ? `Its stack file has problems, so its cost is unknown. Run: ${render(command.check, stackTarget(stack))}`
    : `There is no ${basename(path)} here, so its cost is unknown.`;
  const unknown = { account: null, region: null, usdPerMonth: null, costIncomplete: true, note };
  try {
    const config = readStackFile(path);
    const entries = entriesOf(config);
    const place = {
      account: entries.get("gcp:project")?.value ?? null,
      region: entries.get("aws:region")?.value ?? null,
    };
    const { plan } = await loadStack(stack, config);
    if (!plan) return { ...unknown, ...place };
    const { usdPerMonth, costIncomplete } = estimate(plan.cost);
    return { ...place, usdPerMonth, costIncomplete };
  } catch {
    return unknown;
  }
}

function byState(resources: StoredResource[], hasFailed: boolean): Partial<Status> {
  const first = (typePrefix: string, output: string): string | undefined =>
    resources
      .filter(({ type }) => type.startsWith(typePrefix))
      .map(({ outputs }) => outputs[output])
      .find((value): value is string => typeof value === "string" && value !== "");
  // Releases before format 3 stored no account, but an ARN has it.
  const inArn = resources.map(({ outputs }) => /^arn:aws[^:]*:[^:]*:[^:]*:(\d{12}):/.exec(String(outputs.arn))?.[1]);
  const account = first("shoestring:", "account") ?? inArn.find(Boolean) ?? first("gcp:", "project");
  const region = first("aws:", "region") ?? first("gcp:artifactregistry/", "location");
  // The program's outputs are stored last, and an update that fails half-way leaves what it replaced.
  const isWhole =
    !hasFailed &&
    resources.some(({ type, outputs }) => type === "pulumi:pulumi:Stack" && Object.keys(outputs).length > 0) &&
    resources.every((resource) => resource.initErrors.length === 0 && !resource.delete);
  return { state: isWhole ? "deployed" : "unfinished", ...(account && { account }), ...(region && { region }) };
}

export async function statusOf(listed: ListedStack): Promise<Status> {
  const { name, lastUpdate } = listed;
  const undeployed: Status = { stack: name, state: "not deployed", updated: null, ...(await byStackFile(name)) };
  const updated = lastUpdate ? new Date(lastUpdate).toISOString() : null;
  try {
    const state = await readDeployed(listed);
    if (!state) return undeployed;
    const hasFailed = state.wasInterrupted || (await lastUpdateFailed(name));
    return { ...undeployed, updated, ...byState(state.resources, hasFailed) };
  } catch (error) {
    return { ...undeployed, state: "unreadable", updated, note: messageOf(error) };
  }
}
