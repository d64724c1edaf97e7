import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { KINDS } from "../../infra/stacks.ts";
import { packagePath } from "../../infra/support/project.ts";
import { toolsOf } from "../../scripts/stacks/index.ts";
import { EXPLAINED, POLICY_DENIAL } from "../support/aws-denial.ts";
import { lacksOldCommit, OLD_COMMIT, RELEASES } from "../support/old-infra.ts";
import { repository } from "../support/workflow.ts";

const WORKFLOW = readFileSync(packagePath(".github/workflows/stacks.yml"), "utf8");
const EXAMPLES = Object.fromEntries(
  KINDS.map((kind) => [kind, readFileSync(packagePath(`examples/Pulumi.${kind}.yaml`), "utf8")]),
);

const KEYS = ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"];
const TOKENS = ["CLOUDFLARE_API_TOKEN", "NETLIFY_AUTH_TOKEN"];
const secrets = Object.fromEntries([...KEYS, ...TOKENS, "PULUMI_ACCESS_TOKEN"].map((name) => [name, `<${name}>`]));
const GOOGLE = { GCP_WORKLOAD_IDENTITY_PROVIDER: "provider", GCP_SERVICE_ACCOUNT: "account" };
const WITH_KEYS = { vars: GOOGLE, secrets };
const WITH_BOTH = { vars: { ...GOOGLE, AWS_ROLE_ARN: "role" }, secrets };

const secretsIn = (steps) => JSON.stringify(steps).match(/(?<=<)(?!PULUMI)\w+(?=>)/g) ?? [];
const signIn = (steps, action) => steps.find(({ uses }) => uses?.startsWith(action))?.with;

test("the list job needs no dev dependency and no secret, and each stack gets only its own secrets", async () => {
  const { list, stacks } = await repository(EXAMPLES).plan(WORKFLOW, WITH_KEYS);
  expect(JSON.stringify(list)).not.toContain("<");
  for (const kind of KINDS) {
    const { ci } = await toolsOf(kind);
    const own = ci.needsSecrets?.(() => undefined) === false ? [] : (ci.secrets ?? []);
    expect(secretsIn(stacks[kind]).sort(), kind).toEqual([...(ci.aws ? KEYS : []), ...own].sort());
  }
});

test("the control: a dev dependency does break that job", async () => {
  const { folder, plan } = repository(EXAMPLES);
  appendFileSync(join(folder, "scripts/stacks/vpn/index.ts"), 'import "diff";\n');
  await expect(plan(WORKFLOW, WITH_KEYS)).rejects.toThrow("Cannot find package 'diff'");
});

test("state on S3 gives every stack the keys, in the bucket's region", async () => {
  const vars = { ...GOOGLE, PULUMI_BACKEND_URL: "s3://state?region=us-east-2" };
  const { stacks } = await repository(EXAMPLES).plan(WORKFLOW, { vars, secrets });
  expect(signIn(stacks["build-secrets"], "aws-actions/")).toEqual({
    "role-to-assume": "",
    "aws-access-key-id": "<AWS_ACCESS_KEY_ID>",
    "aws-secret-access-key": "<AWS_SECRET_ACCESS_KEY>",
    "aws-region": "us-east-2",
  });
});

test("with both a role and keys, no job gets the keys", async () => {
  const { stacks } = await repository(EXAMPLES).plan(WORKFLOW, WITH_BOTH);
  expect(signIn(stacks.vpn, "aws-actions/")).toMatchObject({ "role-to-assume": "role" });
  expect(secretsIn(stacks).filter((name) => KEYS.includes(name))).toEqual([]);
});

test.each([
  [POLICY_DENIAL, true],
  ["Access Denied", false],
])("the report explains a policy's denial, and no other: %#", async (message, explained) => {
  const { plan, installDev, runScriptOf } = repository(EXAMPLES, `echo "error: read state: ${message}"; exit 255`);
  const { stacks } = await plan(WORKFLOW, WITH_KEYS);
  installDev();
  const { code, written } = await runScriptOf(stacks.cors);
  expect([code, written]).toEqual([1, expect.stringContaining(message)]);
  expect(EXPLAINED.test(written.split("```")[0])).toBe(explained);
});

describe.skipIf(lacksOldCommit()).each(RELEASES)("a copy of the workflows of %s", (release) => {
  const old = (name) =>
    execFileSync("git", ["show", `${release}:.github/workflows/${name}.yml`], {
      cwd: packagePath(),
      encoding: "utf8",
    });

  test("lists, signs in and previews as it did", async () => {
    const { plan, installDev, runScriptOf } = repository(EXAMPLES);
    const { stacks } = await plan(old("stacks"), { secrets, vars: { ...WITH_BOTH.vars, PULUMI_ORGANIZATION: "team" } });
    const given = (steps) => [!!signIn(steps, "aws-actions/"), !!signIn(steps, "google-"), secretsIn(steps)];
    expect([stacks.cors, stacks.vpn, stacks["build-secrets"], stacks.site].map(given)).toEqual([
      [true, false, []],
      [true, false, []],
      [false, true, []],
      [false, false, TOKENS],
    ]);
    installDev();
    expect(await runScriptOf(stacks.vpn)).toMatchObject({
      code: 0,
      written: expect.stringMatching(/`vpn`: no drift[\s\S]*pulumi preview --stack=team\/vpn /),
    });
  });

  test.runIf(release === OLD_COMMIT)("gets no job that needs the keys, which it cannot pass on", async () => {
    const { stacks } = await repository(EXAMPLES).plan(old("stacks"), WITH_KEYS);
    expect(Object.keys(stacks)).toContain("site");
    expect(Object.keys(stacks)).not.toContain("vpn");
  });

  test("finds the npm scripts that it runs", () => {
    const { scripts } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
    const wanted = old("test").match(/(?<=npm run )\S+|(?<=npm )test/g);
    expect(Object.keys(scripts)).toEqual(expect.arrayContaining(wanted));
  });
});
