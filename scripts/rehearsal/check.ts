import { relative } from "node:path";
import { estimate, formatEstimate } from "../../infra/config/cost.ts";
import { type ConfigFinding, formatFindings } from "../../infra/config/fix.ts";
import { sizeFault } from "../../infra/config/size.ts";
import { unknownStack } from "../../infra/config/stack-name.ts";
import { Refusal } from "../../infra/problems/refusal.ts";
import { stackTarget } from "../../infra/problems/target.ts";
import type { OwnResources } from "../../infra/program.ts";
import { KINDS, kindOf, loadStack } from "../../infra/stacks.ts";
import { projectPath } from "../../infra/support/project.ts";
import { messageOf } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { readStackFile, type SizedConfig, type StackFile } from "../support/stack-file.ts";
import { type Tried, tryPlan } from "./try-plan.ts";

export interface Report extends Tried {
  stack: string;
  file: string;
  problems: ConfigFinding[];
}

async function checkStack({ stack, path }: StackFile, ownResources?: OwnResources): Promise<Report> {
  const file = relative(projectPath(), path);
  const report: Report = { stack, file, problems: [], warnings: [], resources: [], ...estimate([]) };
  if (!kindOf(stack)) return { ...report, problems: [unknownStack(KINDS, stack)] };
  // Without the path, a fix would change the project's own stack of that name.
  const target = stackTarget(stack, path === projectPath(`Pulumi.${stack}.yaml`) ? undefined : path);
  const refused = (code: string, error: unknown): Report => ({
    ...report,
    problems: [{ code, key: file, message: messageOf(error), fix: "" }],
  });
  let config: SizedConfig;
  try {
    config = readStackFile(path);
  } catch (error) {
    // A fault in Pulumi.yaml is not this stack's.
    if (error instanceof Failure) throw error;
    return refused("invalid-stack-file", error);
  }
  const size = sizeFault(config.sizes);
  if (size?.isOver) return refused("config-too-large", size.message);
  const { plan, warnings, findings } = await loadStack(stack, config, target);
  if (findings) return { ...report, problems: findings };
  // Reported once the run has ended: the stack's own resources are still being registered when it is thrown.
  let ownFault: Report | undefined;
  const deploy = async (): ReturnType<typeof plan.deploy> => {
    const outputs = await plan.deploy();
    await ownResources?.({ stack, outputs }).catch((error: unknown) => {
      ownFault = refused("program-failed", error);
    });
    return outputs;
  };
  return tryPlan(stack, { ...plan, deploy }, config, target).then(
    (tried) =>
      ownFault ?? { ...report, ...tried, warnings: [...(size ? [size.message] : []), ...warnings, ...tried.warnings] },
    (error: unknown) => refused(error instanceof Refusal ? error.problemCode : "program-failed", error),
  );
}

/** One at a time, because the SDK's mocks are global. */
export async function checkStacks(files: StackFile[], ownResources?: OwnResources): Promise<Report[]> {
  const reports: Report[] = [];
  for (const file of files) reports.push(await checkStack(file, ownResources));
  return reports;
}

export function formatReport({ stack, file, problems, warnings, resources, ...costs }: Report): string {
  if (problems.length > 0) return `${formatFindings(stack, problems)}\n`;
  const tree = (parent: string | undefined, indent: string): string[] =>
    resources
      .filter((resource) => resource.parent === parent)
      .flatMap(({ type, name }) => [`${`${indent}${type}`.padEnd(64)} ${name}`, ...tree(name, `${indent}  `)]);
  return [
    `Stack ${stack} (${file})`,
    ...tree(undefined, "  "),
    ...warnings.map((warning) => `  warning: ${warning}`),
    ...formatEstimate(costs),
    "",
  ].join("\n");
}
