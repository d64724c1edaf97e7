import type { CostItem } from "./cost.ts";
import type { Settings } from "./settings.ts";

export interface Plan {
  /** About the config. A component gives its own as it is deployed. */
  warnings?: string[];
  cost: CostItem[];
  /** Registers the resources and gives the stack's outputs. */
  deploy(): Promise<Record<string, unknown>>;
}

interface Definition<Values> {
  settings: Settings<Values>;
  /** For settings that the stack file leaves out, where it depends on which provider keys the file `has`. */
  defaults?(has: (key: string) => boolean): Record<string, unknown>;
  /** The provider keys, such as `aws:region`, that the stack file has to hold. */
  providerKeys(given: Record<string, unknown>): string[];
  /** The optional packages that the stack and its commands import. A user's project gets them on first use. */
  packages(given: Record<string, unknown>): string[];
  plan(values: Values, stackName: string): Plan;
}

export interface Stack extends Omit<Definition<unknown>, "plan"> {
  /** Takes values that have no problems. */
  plan(given: Record<string, unknown>, stackName: string): Plan;
}

export function defineStack<Values>({ plan, ...definition }: Definition<Values>): Stack {
  return {
    ...definition,
    plan(given, stackName) {
      const parsed = definition.settings.parse(given);
      if (parsed.problems) throw new Error("plan() was given config that has problems");
      return plan(parsed.values, stackName);
    },
  };
}
