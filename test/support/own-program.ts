import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { TEMPLATE_NAME } from "../../infra/support/project.ts";

/** Has a sandbox's project run the user's own program, at `main`, in place of the stacks. */
export function runOwnProgram(project, main) {
  const runtime = { name: "nodejs", options: { typescript: false, nodeargs: "--import=#typescript" } };
  writeFileSync(join(project, "Pulumi.yaml"), JSON.stringify({ name: TEMPLATE_NAME, runtime, main }));
}
