// From the settings to the build, and what there is to say of it.

import type { SettingFault } from "../config/settings.ts";
import type { Message } from "../problems/message.ts";
import { adapt, type Choices, dockerBuild } from "./build.ts";
import { readBuildFile } from "./file/read.ts";
import { MAX_TIMEOUT_SECONDS } from "./file/schema.ts";
import { buildProblems, buildWarnings, type Reviewed } from "./review/index.ts";
import { timeoutForTrigger, toTriggerBuild, triggerSource } from "./trigger.ts";

export interface Recipe extends Omit<Choices, "secrets"> {
  secrets?: Record<string, unknown>;
  /** A build or its steps, as text or as data. */
  steps?: unknown;
  buildArgs?: string[];
  dockerfile?: string;
  githubRepository?: string;
  connectedRepository?: string;
}

/** Takes a recipe whose `steps` can be read. */
export function planBuild(recipe: Recipe): Reviewed {
  const { steps, buildArgs = [], dockerfile } = recipe;
  const secrets = Object.keys(recipe.secrets ?? {});
  const file = steps === undefined ? dockerBuild(secrets, buildArgs, dockerfile) : readBuildFile(steps).file;
  if (!file) throw new Error("planBuild() was given steps that have problems");
  return { file, secrets, adapted: adapt(file, { ...recipe, secrets }) };
}

/** `key` is the setting that `recipe.steps` came from. */
export function ownBuildProblems(recipe: Recipe, key: string): SettingFault[] {
  const { faults } = readBuildFile(recipe.steps);
  if (faults) return faults.map((message) => ({ key, message, byHand: true }));
  const planned = planBuild(recipe);
  const seconds = triggerSource(recipe) && timeoutForTrigger(planned.adapted.build);
  const problems = buildProblems(planned, key, recipe.substitutions);
  if (!seconds) return problems;
  const message = `has to be at least ${seconds}, the sum of the steps' timeouts, or the provider refuses the trigger.`;
  const remedy = seconds > MAX_TIMEOUT_SECONDS ? { byHand: true } : { value: String(seconds) };
  return [...problems, { key: "timeoutSeconds", message, ...remedy }];
}

export function planWarnings(planned: Reviewed, recipe: Recipe, roles: string[]): Message[] {
  const leftOut = triggerSource(recipe) ? toTriggerBuild(planned.adapted.build).leftOut : [];
  return [
    ...buildWarnings(planned, roles),
    ...(leftOut.length > 0
      ? [
          `The provider's trigger cannot carry ${leftOut.join(", ")}. The generated file has that, and the trigger's builds run without it.`,
        ]
      : []),
  ];
}
