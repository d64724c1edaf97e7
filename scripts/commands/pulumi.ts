import { join } from "node:path";
import { projectPath } from "../../infra/support/project.ts";
import { engine } from "../engine/logged-in.ts";
import { installSdks } from "../project/sdks.ts";
import { runAttached } from "../support/process.ts";
import { typedPath } from "../support/project-file.ts";
import { stacksIn } from "../support/stack-file.ts";

const RUNS_THE_PROGRAM = ["up", "update", "preview", "pre", "watch", "--run-program"];

export async function run(args: string[]): Promise<number> {
  // As with a Pulumi of the user's own, their folder decides the project and what a path means.
  const cwd = typedPath(".");
  const runsOurs = join(cwd, "/").startsWith(projectPath()) && args.some((word) => RUNS_THE_PROGRAM.includes(word));
  const stacks = runsOurs ? stacksIn(projectPath()) : [];
  if (stacks.length > 0) await installSdks(stacks);
  return runAttached(await engine(), args, { cwd });
}
