// Which stacks a workflow can preview, and what the others still need.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { command } from "../../infra/problems/commands.ts";
import { render } from "../../infra/problems/render.ts";
import { stackTarget } from "../../infra/problems/target.ts";
import { kindOf } from "../../infra/stacks.ts";
import { toolsOf } from "../stacks/index.ts";
import { stacksIn } from "../support/stack-file.ts";
import { signInRegion } from "./aws-region.ts";
import { configuredIn } from "./configured.ts";

const AWS_KEYS = ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"];

/** An empty passphrase is valid for Pulumi, and GitHub stores no empty secret. */
const ifEmpty = (stack: string): string =>
  `if the passphrase is empty, set one with: ${render(command.changePassphrase, stackTarget(stack))}`;

/** A row of the workflow's matrix. People keep their own copies of older workflows, so a key never changes meaning. */
export interface Job {
  stack: string;
  aws: boolean;
  gcp: boolean;
  /** Where to sign in, if `aws`. */
  awsRegion?: string;
  /** The same for stacks that can share a cache of plugins. */
  plugins: string;
  /** The names of the secrets that this job gets, besides Pulumi's own. */
  secrets: string[];
}

/** `env` holds the repository's variables, and for each secret a HAS_ flag, so that no secret enters this job. */
export async function planJobs(folder: string, env: NodeJS.ProcessEnv): Promise<{ jobs: Job[]; notices: string[] }> {
  const stacks = stacksIn(folder).filter(kindOf);
  const notices =
    stacks.length === 0
      ? ["There is no stack to preview yet. Commit a Pulumi.STACK.yaml, and see docs/guides/ci.md."]
      : [];
  for (const stack of stacksIn(folder).filter((name) => !kindOf(name)))
    notices.push(`${stack} is not previewed, because its name picks no stack. See docs/reference/config.md.`);
  const secret = (name: string): string[] => (env[`HAS_${name}`] === "true" ? [] : [`the secret ${name}`]);
  const variable = (name: string): string[] => (env[name] ? [] : [`the variable ${name}`]);
  // The role wins: keys beside it may be meant for another workflow, and may be able to write.
  const byRole = Boolean(env.AWS_ROLE_ARN);
  const lackedKeys = byRole ? [] : AWS_KEYS.flatMap(secret);
  const lackedForAws = lackedKeys.length > 0 ? [`either the variable AWS_ROLE_ARN or ${lackedKeys.join(" and ")}`] : [];

  const jobs: Job[] = [];
  for (const stack of stacks) {
    const { ci } = await toolsOf(stack);
    const path = join(folder, `Pulumi.${stack}.yaml`);
    const file = readFileSync(path, "utf8");
    const backend = env.PULUMI_BACKEND_URL ?? "";
    const aws = ci.aws || backend.startsWith("s3:") || file.includes("awskms:");
    const gcp = /gcp:project|gcpkms:/.test(file) || backend.startsWith("gs:");
    const isSpared = ci.needsSecrets?.((key) => configuredIn(path, key)) === false;
    const own = isSpared ? [] : (ci.secrets ?? []);
    const missing = [
      ...(backend ? [] : secret("PULUMI_ACCESS_TOKEN").map((token) => `${token} or the variable PULUMI_BACKEND_URL`)),
      ...(file.includes("encryptionsalt")
        ? secret("PULUMI_CONFIG_PASSPHRASE").map((name) => `${name} (${ifEmpty(stack)})`)
        : []),
      ...(aws ? lackedForAws : []),
      ...(gcp ? ["GCP_WORKLOAD_IDENTITY_PROVIDER", "GCP_SERVICE_ACCOUNT"].flatMap(variable) : []),
      ...own.flatMap(secret),
    ];
    const awsRegion = aws ? signInRegion(path, backend, byRole) : undefined;
    const secrets = [...(aws && !byRole ? AWS_KEYS : []), ...own];
    if (missing.length === 0)
      jobs.push({ stack, aws, gcp, awsRegion, plugins: `${kindOf(stack)}${gcp ? "-gcp" : ""}`, secrets });
    else
      notices.push(`${stack} is not previewed until the repository has ${missing.join(", ")}. See docs/guides/ci.md.`);
  }
  return { jobs, notices };
}
