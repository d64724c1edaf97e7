import { relative } from "node:path";
import { estimate, formatEstimate } from "../../infra/config/cost.ts";
import { type Finding, formatFindings } from "../../infra/config/fix.ts";
import { sizeFault } from "../../infra/config/size.ts";
import { unknownStack } from "../../infra/config/stack-name.ts";
import type { OwnResources } from "../../infra/program.ts";
import { KINDS, kindOf, loadStack } from "../../infra/stacks.ts";
import { projectPath } from "../../infra/support/project.ts";
import { messageOf, shellWord } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { readStackFile, type SizedConfig, type StackFile } from "../support/stack-file.ts";
import { type Tried, tryPlan } from "./try-plan.ts";

export interface Report extends Tried {
  stack: string;
  file: string;
  problems: Finding[];
}

async function checkStack({ stack, path }: StackFile, ownResources?: OwnResources): Promise<Report> {
  const file = relative(projectPath(), path);
  const report: Report = { stack, file, problems: [], warnings: [], resources: [], ...estimate([]) };
  if (!kindOf(stack)) return { ...report, problems: [unknownStack(KINDS, stack)] };
  // Without the path, a fix would change the project's own stack of that name.
  const elsewhere = path === projectPath(`Pulumi.${stack}.yaml`) ? [] : ["--config-file", path];
  const aimed = (message: string): string =>
    message
      .split("\n")
      .map((line) => (line.endsWith(` --stack ${stack}`) ? [line, ...elsewhere.map(shellWord)].join(" ") : line))
      .join("\n");
  const refused = (error: unknown): Report => ({
    ...report,
    problems: [{ key: file, message: aimed(messageOf(error)), fix: "" }],
  });
  let config: SizedConfig;
  try {
    config = readStackFile(path);
  } catch (error) {
    // A fault in Pulumi.yaml is not this stack's.
    if (error instanceof Failure) throw error;
    return refused(error);
  }
  const size = sizeFault(config.sizes);
  if (size?.isOver) return refused(size.message);
  const { plan, warnings, findings } = await loadStack(stack, config, ["--stack", stack, ...elsewhere]);
  if (findings) return { ...report, problems: findings };
  const deploy = async (): ReturnType<typeof plan.deploy> => {
    const outputs = await plan.deploy();
    return { ...outputs, ...(await ownResources?.({ stack, outputs })) };
  };
  return tryPlan(stack, { ...plan, deploy }, config).then(
    (tried) => ({
      ...report,
      ...tried,
      warnings: [...(size ? [size.message] : []), ...warnings, ...tried.warnings.map(aimed)],
    }),
    refused,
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
