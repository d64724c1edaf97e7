// The time provider's plugin comes through GitHub's API, which allows few calls without the job's token.

import { sdksOf } from "../project/sdks.ts";
import { pluginVersions } from "../rehearsal/plugins.ts";
import { run } from "../support/process.ts";
import { stackFileOf } from "../support/stack-file.ts";

const SERVER = "github://api.github.com/pulumiverse/pulumi-time";

/** Gets it while the token is at hand. If that fails, the preview tries again and reports it. */
export async function fetchTimePlugin(engine: string, stack: string): Promise<void> {
  if (!(await sdksOf(stackFileOf(stack))).includes("@pulumiverse/time")) return;
  await run(engine, ["plugin", "install", "resource", "time", pluginVersions().get("time") ?? "", "--server", SERVER]);
}
