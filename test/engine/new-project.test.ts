// A user's own project, from `pulumi new`, with a passphrase and the commands that the docs give.
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { KINDS } from "../../infra/stacks.ts";
import { packagePath } from "../../infra/support/project.ts";
import { Sandbox } from "../../scripts/rehearsal/sandbox.ts";
import { standInsOf } from "../../scripts/stacks/index.ts";
import { serve } from "../../scripts/support/loopback.ts";
import { run } from "../../scripts/support/process.ts";
import { engine, onEngine, userEnvironmentIn } from "../support/deployment.ts";
import { firstBlock, setUpLines } from "../support/docs.ts";

const NOT_IN_A_CLONE = /^((\w+\/)?node_modules|dist|out|\.git|Pulumi\..+\.yaml)$/;
const TYPED = "t".repeat(40);

onEngine("a project from pulumi new", () => {
  let sandbox = {};
  let cwd = "";
  const attempt = async (line, env = {}) =>
    run("sh", ["-c", line], { cwd, input: TYPED, env: { ...(await userEnvironmentIn(sandbox)), ...env } });
  const type = async (line, env) => {
    const { code, output, stdout } = await attempt(line, env);
    expect(code, `${line}\n${output}`).toBe(0);
    return stdout;
  };
  const check = async (stack) => JSON.parse((await attempt(`npm run -s check -- ${stack} --json`)).stdout).stacks[0];

  beforeAll(async () => {
    sandbox = new Sandbox(engine, standInsOf);
    const template = join(sandbox.folder, "template");
    cpSync(packagePath(), template, {
      recursive: true,
      filter: (path) => !NOT_IN_A_CLONE.test(path.slice(packagePath().length)),
    });
    cwd = join(sandbox.folder, "theirs");
    mkdirSync(cwd);
    await type(`pulumi new ${template} --name my-infra --yes --generate-only`);
    // In place of the install, which would need a registry.
    symlinkSync(packagePath("node_modules"), join(cwd, "node_modules"));
  });
  afterAll(() => sandbox.dispose());

  test.each(KINDS)("%s gets through check, up and a second up", async (kind) => {
    await sandbox.startStandIns(kind, () => undefined);
    for (const line of setUpLines(kind)) await type(line);
    expect(readFileSync(join(cwd, `Pulumi.${kind}.yaml`), "utf8")).toContain("my-infra:");
    expect(await check(kind)).toMatchObject({ problems: [], file: `Pulumi.${kind}.yaml` });
    expect(await type("pulumi up --yes --skip-preview")).toMatch(new RegExp(`my-infra-${kind}[^]*\\+ \\d+ created`));
    await type("pulumi up --yes --skip-preview --expect-no-changes");
  });

  test("verify, vpn-client, the rehearsal and the workflows' preview work there", async () => {
    const allowing = { "access-control-allow-origin": "*", "access-control-allow-methods": "*" };
    const store = await serve(() => ({ headers: { ...allowing, "access-control-allow-headers": "*" } }));
    const verified = await type("npm run -s verify -- cors", { AWS_ENDPOINT_URL: store.url }).finally(store.close);
    expect(verified).toContain("ok      rule 1");
    await type("npm run -s vpn-client -- laptop");
    expect(readFileSync(join(cwd, "out/vpn/laptop/shoestring.conf"), "utf8")).toContain("[Peer]");
    expect(await type("npm start -- cors")).toMatch(/cors +up again +7 unchanged/);
    expect(readFileSync(join(cwd, "out/rehearsal/cors/pulumi.log"), "utf8")).toContain("my-infra-cors");
    expect(await type("node --import=#typescript scripts/ci/preview.ts", { STACK: "cors" })).toContain("7 unchanged");
  });

  test("its fixes run on the real CLI, twice, and lose nothing when they fail", async () => {
    await type("pulumi config set-all --stack build-secrets --plaintext imagename=web --secret API_KEY='two\nlines\n'");
    await type("pulumi config set --stack build-secrets buildArgs NPM_TOKEN,GONE");
    const { problems } = await check("build-secrets");
    expect(problems.map(({ key }) => key).sort()).toEqual(["API_KEY", "buildArgs", "imagename"]);
    const file = () => readFileSync(join(cwd, "Pulumi.build-secrets.yaml"), "utf8");
    const before = file();
    const { fix } = problems.find(({ key }) => key === "API_KEY");
    expect((await attempt(fix, { PULUMI_CONFIG_PASSPHRASE: "wrong" })).code).not.toBe(0);
    expect(file()).toBe(before);
    for (const problem of [...problems, ...problems]) await attempt(problem.fix);
    expect((await check("build-secrets")).problems).toEqual([]);
    expect(JSON.parse(await type("pulumi config --stack build-secrets --json --show-secrets"))).toMatchObject({
      "my-infra:secrets.API_KEY": { value: "two\nlines\n", secret: true },
      "my-infra:imageName": { value: "web" },
      "my-infra:buildArgs": { value: "NPM_TOKEN" },
    });
  });

  test("a resource of one's own, added as the docs say, is checked, rehearsed and deployed", async () => {
    const main = firstBlock("guides/own-project", "ts").replace("shoestring-infra/program", "./program.ts");
    writeFileSync(join(cwd, "infra/main.ts"), main);
    await type("pulumi config set --stack cors mine:parameter /app/bucket");
    expect((await check("cors")).resources).toContainEqual(expect.objectContaining({ name: "bucket-name" }));
    expect(await type("npm start -- cors")).toMatch(/cors +up +8 created/);
    expect(await type("pulumi up --stack cors --yes --skip-preview")).toContain("+ 1 created");
    expect(sandbox.account.list().map(({ inputs }) => inputs.name)).toContain("/app/bucket");
  });
});
