// The end of a rehearsal: what to open, and what to type next.
import { ConfigCommands } from "../../infra/config/commands.ts";
import { formatTotal } from "../../infra/config/cost.ts";
import { entriesOf } from "../../infra/config/raw.ts";
import { command } from "../../infra/problems/commands.ts";
import { pulumiProgram, SHOESTRING } from "../../infra/problems/programs.ts";
import { render } from "../../infra/problems/render.ts";
import { NO_STACK } from "../../infra/problems/target.ts";
import { kindOf } from "../../infra/stacks.ts";
import { packagePath } from "../../infra/support/project.ts";
import { plural } from "../../infra/support/text.ts";
import { projectName } from "../support/project-file.ts";
import { readStackFile, type StackFile } from "../support/stack-file.ts";
import type { Report } from "./check.ts";
import { rehearsalFolder } from "./rehearse.ts";

const MAX_NAMES = 5;

/** `written` are the paths of the rehearsal's files. */
export function summaryOf(report: Report, written: string[]): string {
  const { stack, warnings } = report;
  const names = [...new Set(written.map((path) => path.replace(/\/.*/, "/")))];
  const shown = names.length > MAX_NAMES ? [...names.slice(0, MAX_NAMES), "..."] : names;
  const warned = warnings.length > 0 ? `, ${plural(warnings.length, "warning")}` : "";
  return `  ${stack}: ${formatTotal([report])}${warned}\n    open ${rehearsalFolder(stack)}/: ${[...shown, "pulumi.log"].join(", ")}`;
}

function commandsFor({ stack, path }: StackFile): string[] {
  if (!path.startsWith(packagePath("examples/"))) return [`${pulumiProgram()} stack select --create ${stack}`];
  const config = new ConfigCommands(projectName(), []);
  const settings = [...entriesOf(readStackFile(path))].map(([key, { value, encrypted }]) =>
    encrypted ? config.askSecret(key) : config.set(key, value),
  );
  return [render(command.stackInit(stack), NO_STACK), ...settings];
}

/** The commands for one stack. `other` is named as an example of how to get another's. */
export function nextSteps(file: StackFile, credentials: string, other?: StackFile): string {
  const { stack } = file;
  const commands = [
    `${pulumiProgram()} login --local`,
    ...commandsFor(file),
    `${SHOESTRING} up ${stack}`,
    `${SHOESTRING} verify ${stack}`,
  ];
  return [
    `To see each stack's resources, warnings and cost, run: ${SHOESTRING} check`,
    "",
    `To deploy ${stack} for real, you need ${credentials}.`,
    `Then run this, with your own values (docs/stacks/${kindOf(stack)}.md has all the settings):`,
    ...commands.map((command) => `  ${command}`),
    ...(other ? ["", `For another stack's commands, name it: ${SHOESTRING} start ${other.stack}`] : []),
  ].join("\n");
}
