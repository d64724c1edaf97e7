import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { SHOESTRING } from "../../infra/problems/programs.ts";
import { projectPath } from "../../infra/support/project.ts";
import { isRecord } from "../../infra/support/records.ts";
import { messageOf } from "../../infra/support/text.ts";
import { Failure } from "./command.ts";
import { parseYaml } from "./yaml-file.ts";

/** A path that the user gave. npm and the launcher have moved to the project's folder, and say where from. */
export const typedPath = (path: string): string => resolve(process.env.INIT_CWD ?? ".", path);

export function requireProject(): void {
  if (existsSync(projectPath("Pulumi.yaml"))) return;
  throw new Failure(
    `There is no Pulumi.yaml in ${process.cwd()} or above it. Run ${SHOESTRING} in your project, or start one with the command init.`,
    2,
  );
}

/** The name in `folder`'s Pulumi.yaml, or in this project's if it has none. */
export function projectName(folder = projectPath()): string {
  const beside = join(folder, "Pulumi.yaml");
  const path = existsSync(beside) ? beside : projectPath("Pulumi.yaml");
  try {
    const project = parseYaml(readFileSync(path));
    if (isRecord(project) && typeof project.name === "string" && /^[\w.-]+$/.test(project.name)) return project.name;
    throw new Error("needs a line such as `name: my-infra`, with only letters, digits, dashes, underscores and dots.");
  } catch (error) {
    throw new Failure(`${path} ${messageOf(error)}`);
  }
}
