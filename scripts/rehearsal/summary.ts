// The end of `npm start`: what to open, and what to type next.

import { ConfigCommands } from "../../infra/config/commands.ts";
import { entriesOf } from "../../infra/config/raw.ts";
import { command } from "../../infra/problems/commands.ts";
import { render } from "../../infra/problems/render.ts";
import { NO_STACK } from "../../infra/problems/target.ts";
import { kindOf } from "../../infra/stacks.ts";
import { packagePath } from "../../infra/support/project.ts";
import { plural } from "../../infra/support/text.ts";
import { toolsOf } from "../stacks/index.ts";
import { projectName } from "../support/project-file.ts";
import { readStackFile, type StackFile } from "../support/stack-file.ts";
import type { Report } from "./check.ts";
import { rehearsalFolder } from "./rehearse.ts";

const MAX_NAMES = 5;

/** `written` are the paths of the rehearsal's files. */
export function summaryOf({ stack, usdPerMonth, costIncomplete, warnings }: Report, written: string[]): string {
  const names = [...new Set(written.map((path) => path.replace(/\/.*/, "/")))];
  const shown = names.length > MAX_NAMES ? [...names.slice(0, MAX_NAMES), "..."] : names;
  const warned = warnings.length > 0 ? `, ${plural(warnings.length, "warning")}` : "";
  return `  ${stack}: about $${usdPerMonth.toFixed(2)} a month${costIncomplete ? " (incomplete)" : ""}${warned}\n    open ${rehearsalFolder(stack)}/: ${[...shown, "pulumi.log"].join(", ")}`;
}

function commandsFor({ stack, path }: StackFile): string[] {
  if (!path.startsWith(packagePath("examples/"))) return [`pulumi stack select --create ${stack}`];
  const config = new ConfigCommands(projectName(), []);
  const settings = [...entriesOf(readStackFile(path))].map(([key, { value, encrypted }]) =>
    encrypted ? config.askSecret(key) : config.set(key, value),
  );
  return [render(command.stackInit(stack), NO_STACK), ...settings];
}

/** The commands for the first stack. Each of the others is one `npm start` away. */
export async function nextSteps(engine: string, [first, second]: StackFile[]): Promise<string> {
  if (!first) return "";
  const install = engine === "pulumi" ? "" : "the Pulumi CLI (https://www.pulumi.com/docs/install/) and ";
  const commands = [
    "pulumi login --local",
    ...commandsFor(first),
    render(command.up, NO_STACK),
    `npm run verify -- ${first.stack}`,
  ];
  return [
    "To see each stack's resources, warnings and cost, run: npm run check",
    "",
    `To deploy ${first.stack} for real, you need ${install}${(await toolsOf(first.stack)).credentials}.`,
    `Then run this, with your own values (docs/stacks/${kindOf(first.stack)}.md has all the settings):`,
    ...commands.map((command) => `  ${command}`),
    ...(second ? ["", `For another stack's commands, name it: npm start -- ${second.stack}`] : []),
  ].join("\n");
}
