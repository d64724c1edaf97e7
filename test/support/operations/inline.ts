// Deploys a sandbox's stack as an inline program of the Automation API.
import { copyFileSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { TEMPLATE_NAME } from "../../../infra/support/project.ts";
import { run } from "../../../scripts/support/process.ts";

const SCRIPT = `import { LocalWorkspace } from "@pulumi/pulumi/automation/index.js";
import program from "./infra/main.ts";
// As the language host does for a program that it starts.
process.env.PULUMI_CONFIG_SECRET_KEYS = '["${TEMPLATE_NAME}:purgeToken"]';
const { stackName, workDir, projectSettings, replace } = JSON.parse(process.argv[2]);
const stack = await LocalWorkspace.selectStack({ stackName, projectName: "${TEMPLATE_NAME}", program }, { workDir, projectSettings });
const { summary } = await stack.up({ replace }).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
console.log(JSON.stringify(Object.keys(summary.resourceChanges).filter((op) => op !== "same")));`;

/** With `bare`, the project has settings of its own and no `main`, so providers start where no package is installed. */
export async function upInline({ sandbox, userEnvironment }, stackName, { bare = false, env = {}, replace = [] } = {}) {
  const [workDir, stackFile] = [mkdtempSync(join(sandbox.folder, "inline-")), `Pulumi.${stackName}.yaml`];
  copyFileSync(join(sandbox.project, stackFile), join(workDir, stackFile));
  writeFileSync(join(sandbox.project, "inline.mjs"), SCRIPT);
  const projectSettings = bare ? { name: TEMPLATE_NAME, runtime: "nodejs" } : undefined;
  const { code, stdout, output } = await run(
    process.execPath,
    ["--import=#typescript", "inline.mjs", JSON.stringify({ stackName, workDir, projectSettings, replace })],
    {
      cwd: sandbox.project,
      env: { ...(await userEnvironment()), ...env },
      signal: AbortSignal.timeout(180_000),
    },
  );
  return { code, output, changes: code === 0 ? JSON.parse(stdout) : undefined };
}
