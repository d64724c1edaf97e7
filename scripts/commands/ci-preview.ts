// Previews $STACK. With $PULL_REQUEST it comments there; without, it looks for drift.
import { appendFileSync } from "node:fs";
import { explainPolicyDenial } from "../../infra/clouds/aws-denial.ts";
import { command } from "../../infra/problems/commands.ts";
import { render } from "../../infra/problems/render.ts";
import { stackTarget } from "../../infra/problems/target.ts";
import { messageOf } from "../../infra/support/text.ts";
import { formatComment, upsertComment } from "../ci/comment.ts";
import { fetchTimePlugin } from "../ci/time-plugin.ts";
import { findEngine } from "../engine/find.ts";
import { installSdks } from "../project/sdks.ts";
import { type Finished, run as runProgram } from "../support/process.ts";

const { STACK = "", PULL_REQUEST, PULUMI_ORGANIZATION, GITHUB_STEP_SUMMARY } = process.env;

const fullName = PULUMI_ORGANIZATION ? `${PULUMI_ORGANIZATION}/${STACK}` : STACK;

// The denial may come from the backend or a refresh, where the program cannot explain it.
const TO_MOVE =
  "Use that region in the stack's `aws:region`, and in the `?region=` of `PULUMI_BACKEND_URL` for state on S3.";

function verdictOf(code: number, output: string): string {
  if (code !== 0 && output.includes("no stack named"))
    return "❌ the shared state has no such stack. Create or move it there, as docs/guides/ci.md says";
  if (PULL_REQUEST) return code === 0 ? "preview" : "❌ the preview failed";
  if (code === 0) return "no drift";
  return output.includes("no changes were expected")
    ? `❌ differs from the repository, by an outside change or a merge that is not deployed. Read the diff before \`${render(command.upRefresh, stackTarget(fullName))}\``
    : "❌ the drift check failed";
}

async function preview(args: string[]): Promise<Finished> {
  await installSdks([STACK]);
  const engine = await findEngine();
  await fetchTimePlugin(engine, STACK);
  // The program under review has no use for the token.
  const env = { ...process.env, GITHUB_TOKEN: undefined };
  return runProgram(engine, args, { env, onOutput: (text) => process.stdout.write(text) });
}

export async function run(): Promise<number> {
  const mode = PULL_REQUEST ? [] : ["--refresh", "--expect-no-changes"];
  const args = [
    "preview",
    `--stack=${fullName}`,
    "--diff",
    "--non-interactive",
    "--suppress-progress",
    "--color=never",
    ...mode,
  ];
  const { code, output } = await preview(args).catch((error: unknown) => {
    console.error(messageOf(error));
    return { code: 1, output: messageOf(error) };
  });
  const advice = code === 0 ? undefined : explainPolicyDenial(output, undefined, TO_MOVE);
  const report = formatComment(STACK, verdictOf(code, output), output, advice);
  if (GITHUB_STEP_SUMMARY) appendFileSync(GITHUB_STEP_SUMMARY, report);
  if (PULL_REQUEST) await upsertComment(PULL_REQUEST, STACK, report);
  return code === 0 ? 0 : 1;
}
