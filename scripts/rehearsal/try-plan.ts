import { type Estimate, estimate } from "../../infra/config/cost.ts";
import type { RawConfig } from "../../infra/config/raw.ts";
import type { Plan } from "../../infra/config/stack.ts";
import type { Target } from "../../infra/problems/target.ts";
import { runOnMocks } from "./on-mocks.ts";

export interface Tried extends Estimate {
  warnings: string[];
  resources: { type: string; name: string; parent?: string }[];
}

/** What a plan would deploy, and at what cost. Throws what its component refuses. */
export async function tryPlan(
  stack: string,
  { deploy, cost }: Plan,
  config: RawConfig,
  target?: Target,
): Promise<Tried> {
  const { resources, warnings } = await runOnMocks(stack, deploy, { config, target });
  return {
    warnings,
    resources: resources.map(({ type, name, parent }) => ({ type, name, parent })),
    ...estimate(cost),
  };
}
