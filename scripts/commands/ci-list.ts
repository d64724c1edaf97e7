import { appendFileSync } from "node:fs";
import { projectPath } from "../../infra/support/project.ts";
import { planJobs } from "../ci/readiness.ts";

export async function run(): Promise<number> {
  const { jobs, notices } = await planJobs(projectPath(), process.env);
  for (const notice of notices) console.log(`::notice::${notice}`);
  if (process.env.GITHUB_OUTPUT) appendFileSync(process.env.GITHUB_OUTPUT, `jobs=${JSON.stringify(jobs)}\n`);
  return 0;
}
