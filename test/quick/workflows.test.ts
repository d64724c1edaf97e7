import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { packagePath } from "../../infra/support/project.ts";
import { signInRegion } from "../../scripts/ci/aws-region.ts";
import { formatComment } from "../../scripts/ci/comment.ts";
import { planJobs } from "../../scripts/ci/readiness.ts";
import { scratchFile, scratchFolder } from "../support/scripts.ts";

test.each(readdirSync(packagePath(".github/workflows")))(
  "%s puts no expression in a shell line, and never runs a fork's code with secrets",
  (name) => {
    const text = readFileSync(packagePath(`.github/workflows/${name}`), "utf8");
    const { on, jobs, permissions } = parse(text);
    const lines = Object.values(jobs).flatMap(({ steps = [] }) => steps.flatMap((step) => step.run ?? []));
    expect(lines.filter((line) => /\$\{\{|\n/.test(line))).toEqual([]);
    expect(text).not.toContain("pull_request_target");
    if (!on.workflow_call) expect([{}, { contents: "read" }]).toContainEqual(permissions);
    if (JSON.stringify(on).includes("pull_request") && text.includes("secrets:"))
      expect(text).toContain("head.repo.full_name == github.repository");
  },
);

test.each([
  ["  mine:hostname: vpn.example.com", ["CLOUDFLARE_API_TOKEN"]],
  ["  shoestring-infra:hostname: vpn.example.com", ["CLOUDFLARE_API_TOKEN"]],
  ['  "hostname": vpn.example.com', ["CLOUDFLARE_API_TOKEN"]],
  ["  # mine:hostname: vpn.example.com", []],
  ["  mine:users: hostname", []],
])("a vpn with %j gets the secrets %j", async (line, secrets) => {
  const env = { PULUMI_BACKEND_URL: "s3://state", AWS_ROLE_ARN: "role", HAS_CLOUDFLARE_API_TOKEN: "true" };
  const folder = dirname(scratchFile("Pulumi.vpn.yaml", `config:\n${line}\n`));
  writeFileSync(join(folder, "Pulumi.yaml"), "name: mine");
  const { jobs } = await planJobs(folder, env);
  expect(jobs).toMatchObject([{ secrets }]);
});

test("a stack is previewed once it has what it needs, and says what is missing until then", async () => {
  const folder = scratchFolder();
  expect(await planJobs(folder, {})).toEqual({ jobs: [], notices: [expect.stringContaining("no stack to preview")] });
  const misnamed = await planJobs(dirname(scratchFile("Pulumi.dev.yaml", "")), {});
  expect(misnamed.notices[1]).toContain("dev is not previewed, because its name picks no stack");
  writeFileSync(join(folder, "Pulumi.vpn.eu.yaml"), "encryptionsalt: x");
  writeFileSync(join(folder, "Pulumi.site.yaml"), "config:\n  gcp:project: p");
  expect((await planJobs(folder, {})).notices[1]).toMatch(
    /^vpn.eu .*PULUMI_BACKEND_URL.*PULUMI_CONFIG_PASSPHRASE.*AWS_ROLE_ARN/,
  );

  const aws = {
    PULUMI_BACKEND_URL: "s3://state",
    AWS_ROLE_ARN: "role",
    HAS_PULUMI_CONFIG_PASSPHRASE: "true",
    HAS_NETLIFY_AUTH_TOKEN: "false",
  };
  expect(await planJobs(folder, aws)).toEqual({
    jobs: [{ stack: "vpn.eu", aws: true, gcp: false, awsRegion: "us-east-1", plugins: "vpn", secrets: [] }],
    notices: [expect.stringMatching(/^site .*GCP_.*NETLIFY/)],
  });
  const rest = {
    GCP_WORKLOAD_IDENTITY_PROVIDER: "p",
    GCP_SERVICE_ACCOUNT: "a",
    HAS_CLOUDFLARE_API_TOKEN: "true",
    HAS_NETLIFY_AUTH_TOKEN: "true",
  };
  expect((await planJobs(folder, { ...aws, ...rest })).jobs[0]).toMatchObject({ stack: "site", aws: true, gcp: true });
});

test("one access key is not enough, and the notice names the other", async () => {
  const folder = dirname(scratchFile("Pulumi.cors.yaml", ""));
  const env = { HAS_PULUMI_ACCESS_TOKEN: "true", HAS_AWS_ACCESS_KEY_ID: "true" };
  expect(await planJobs(folder, env)).toEqual({
    jobs: [],
    notices: [expect.stringContaining("either the variable AWS_ROLE_ARN or the secret AWS_SECRET_ACCESS_KEY.")],
  });
  expect((await planJobs(folder, { ...env, HAS_AWS_SECRET_ACCESS_KEY: "true" })).jobs).toHaveLength(1);
});

const STOCKHOLM = "config:\n  aws:region: eu-north-1\n";

test.each([
  [STOCKHOLM, "", "keys", "eu-north-1"],
  [STOCKHOLM, "", "role", "eu-north-1"],
  [STOCKHOLM, "s3://state?awssdk=v2&region=us-east-2", "role", "us-east-2"],
  [STOCKHOLM, "s3://state", "keys", "eu-north-1"],
  [STOCKHOLM, "s3://state", "role", "us-east-1"],
  ["secretsprovider: awskms://alias/a?region=ap-southeast-2", "gs://state", "keys", "ap-southeast-2"],
  [`secretsprovider: awskms://alias/a\n${STOCKHOLM}`, "", "role", "us-east-1"],
  ["config:\n  aws:region: Ohio", "", "keys", "us-east-1"],
  ["config:\n\tbroken", "", "keys", "us-east-1"],
])("%j on the backend %j signs in with %s in %s", (file, backend, way, region) => {
  expect(signInRegion(scratchFile("Pulumi.vpn.yaml", file), backend, way === "role")).toBe(region);
});

test.each([
  ["us/shoestring-infra", "shoestring-infra", [], true],
  ["me/infra", "shoestring-infra", [], false],
  ["me/shoestring-infra", "my-infra", [], false],
  ["me/shoestring-infra", "shoestring-infra", ["Pulumi.vpn.yaml"], false],
])("in %s, the project %s with %j runs more than check: %s", (GITHUB_REPOSITORY, name, stackFiles, isUpstream) => {
  const { check, ...others } = parse(readFileSync(packagePath(".github/workflows/test.yml"), "utf8")).jobs;
  for (const job of Object.values(others)) expect(job.if).toBe("needs.check.outputs.upstream");
  const cwd = dirname(scratchFile("Pulumi.yaml", `name: ${name}\n`));
  for (const file of [...stackFiles, "output"]) writeFileSync(join(cwd, file), "");
  const env = { PATH: process.env.PATH, GITHUB_REPOSITORY, GITHUB_OUTPUT: "output" };
  execFileSync("bash", ["-ec", check.steps.at(-1).run], { cwd, env });
  expect(readFileSync(join(cwd, "output"), "utf8")).toBe(isUpstream ? "upstream=true\n" : "");
});

test("a release is a draft until it has its archive", () => {
  const { steps } = parse(readFileSync(packagePath(".github/workflows/release.yml"), "utf8")).jobs.archive;
  expect(steps.map(({ run }) => run).join("\n")).toMatch(/release create.* --draft .*\n.*upload.*\n.*--draft=false$/);
});

test("a comment fits GitHub's limit, keeps the end, and holds its output as code", () => {
  const comment = formatComment("cors", "preview", `${"x".repeat(100_000)}\n\`\`\`\n@everyone\nerror: last`);
  expect(comment.length).toBeLessThan(65_536);
  expect(comment.split("```")).toEqual([expect.any(String), expect.stringContaining("error: last"), "\n"]);
});
