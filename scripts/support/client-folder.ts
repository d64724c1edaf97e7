import { join } from "node:path";
import { projectPath } from "../../infra/support/project.ts";

/** Where a stack's files for one of its users go by default. Git ignores it. */
export const clientFolder = (stack: string, user = ""): string =>
  join(projectPath("out"), stack.replaceAll("/", "-"), user);
