// Stacks as 82263a0 (format 1) and de974b5 (format 2) deployed them, with what the stand-in clouds then held. Never make these again.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../infra/support/project.ts";

/** Puts the fixture in place of the sandbox's new stack of that name, and gives the outputs that it had. */
export async function restore(sandbox, stack, format = 1) {
  const fixture = JSON.parse(readFileSync(packagePath(`test/engine/format-${format}/${stack}.json`), "utf8"));
  for (const resource of fixture.account) sandbox.account.put(resource);
  Object.assign(sandbox.cloudflare, fixture.cloudflare);
  sandbox.cloudflare.workers.scripts = fixture.workers ?? [];
  Object.assign(sandbox.netlify, fixture.netlify);
  await sandbox.pulumi(["stack", "rm", "--yes", stack]);
  // Users have their own copy of that commit's Pulumi.yaml.
  copyFileSync(packagePath(`test/engine/format-${format}/project.yaml`), join(sandbox.project, "Pulumi.yaml"));
  writeFileSync(join(sandbox.project, `Pulumi.${stack}.yaml`), fixture.stackFile);
  await sandbox.pulumi(["stack", "init", stack]);
  await sandbox.pulumi(["stack", "import"], { input: JSON.stringify(fixture.state) });
  return fixture.outputs;
}
