import { projectPath } from "../../infra/support/project.ts";
import { engine } from "../engine/logged-in.ts";
import { installSdks } from "../project/sdks.ts";
import { runAttached } from "../support/process.ts";
import { typedPath } from "../support/project-file.ts";
import { stacksIn } from "../support/stack-file.ts";

const RUNS_THE_PROGRAM = ["up", "update", "preview", "pre", "watch", "--run-program"];

export async function run(args: string[]): Promise<number> {
  const stacks = args.some((word) => RUNS_THE_PROGRAM.includes(word)) ? stacksIn(projectPath()) : [];
  if (stacks.length > 0) await installSdks(stacks);
  // Pulumi looks for its project from there upwards, and takes paths from there.
  const cwd = typedPath(".").startsWith(projectPath()) ? typedPath(".") : projectPath();
  return runAttached(await engine(), args, { cwd });
}
