import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../infra/support/project.ts";
import { totalsIn } from "../../scripts/engine/totals.ts";
import { writeExecutable } from "../../scripts/support/executable.ts";
import { run } from "../../scripts/support/process.ts";
import { pageAt } from "../support/docs.ts";
import { runScript, scratchFolder } from "../support/scripts.ts";

const RELEASED = [
  "start",
  "check",
  "verify",
  "purge",
  "set-cors",
  "vpn",
  "vpn-client",
  "mail-client",
  "import-secrets",
];
const COMMANDS = [...RELEASED, "status", "preview", "up", "rotate", "pulumi", "init", "upgrade"];

const inClone = (line, env) => run("sh", ["-c", line], { cwd: packagePath(), env: { ...process.env, ...env } });

/** Runs the package's bin in a project that is not the package's folder. */
function projectWith(files) {
  const cwd = scratchFolder();
  for (const file of ["Pulumi.yaml", "package.json"]) cpSync(packagePath(file), join(cwd, file));
  for (const [file, text] of Object.entries(files)) writeFileSync(join(cwd, file), text);
  return { cwd, shoestring: (name, args, env) => runScript(name, args, env, cwd) };
}

test("the help lists every command, each has examples, and the manual has them all", async () => {
  const { stdout } = await inClone("./shoestring --help");
  expect(stdout.match(/(?<=^ {2})[a-z-]+(?= )/gm).sort()).toEqual([...COMMANDS, "help"].sort());
  for (const name of COMMANDS) {
    expect((await runScript("help", [name])).stdout).toContain(`Examples:\n  ./shoestring ${name}`);
    expect(pageAt("reference/commands")).toContain(`\`${name}`);
  }
});

test.each([
  ["chek", [], "Did you mean check?"],
  ["check", ["--jsn"], "Did you mean --json?"],
  ["vpn", ["strat"], "Did you mean start?"],
  ["vpn", ["stop", "vpn.eu"], "too many arguments"],
  ["check", ["cors", "--all"], "not both"],
  ["verify", ["site", "site.blog", "--purge"], "name the one stack"],
  ["rotate", ["laptop"], "Name one stack"],
  ["purge", [], "Name one site stack"],
])("%s %j is a usage error", async (name, args, cause) => {
  expect(await runScript(name, args)).toMatchObject({ code: 2, stdout: "", output: expect.stringContaining(cause) });
});

test("outside a project, a command says so", async () => {
  expect(await runScript("status", [], {}, scratchFolder())).toMatchObject({
    code: 2,
    output: expect.stringContaining("There is no Pulumi.yaml"),
  });
});

test("the package is built with the compiler that checks it", () => {
  const [ours, tests] = ["package.json", "test/package.json"].map((file) =>
    JSON.parse(readFileSync(packagePath(file))),
  );
  expect(ours.scripts["build:library"]).toContain(`typescript@${tests.devDependencies.typescript} `);
});

test("the released npm scripts are all there", () => {
  expect(Object.keys(JSON.parse(readFileSync(packagePath("package.json"), "utf8")).scripts)).toEqual(
    expect.arrayContaining(RELEASED),
  );
});

test.each([
  ["vpn stop --stack=vpn.eu", "--stack"],
  ["vpn-client phone --exclude=10.0.0.0/8", "--exclude"],
  ["vpn stop --stak=vpn.eu", "--stak"],
  ["check --json", "--json"],
  ["set-cors delete my-bucket --dry-run", "--dry-run"],
])("npm run %s is refused, and asks nothing of Pulumi", async (words, flag) => {
  const bin = scratchFolder();
  writeExecutable(join(bin, "pulumi"), "#!/bin/sh\necho v3.999.0");
  const env = { PATH: `${bin}:${process.env.PATH}`, AWS_ENDPOINT_URL: "http://127.0.0.1:9" };
  const { code, output } = await inClone(`npm run -s ${words}`, env);
  // npm 12 refuses a flag that it does not know by itself.
  expect([code === 0, output]).toEqual([false, expect.stringContaining(flag)]);
  expect(output).toMatch(/npm took|Unknown/);
});

test("the control: after --, the flag arrives, and paths are relative to where it was typed", async () => {
  const { code, stdout } = await inClone("cd examples && npm run -s check -- Pulumi.cors.yaml --json", {
    npm_config_yes: "true",
  });
  expect([code, JSON.parse(stdout).ok]).toEqual([0, true]);
  expect((await inClone("cd examples && ../shoestring check Pulumi.cors.yaml")).code).toBe(0);
});

test("with no Pulumi on PATH, the launcher's fixes run the one that it installs", async () => {
  const { cwd } = projectWith({ "Pulumi.cors.yaml": "config: {origins: 'https://a.example'}" });
  const check = (PATH) =>
    run(process.execPath, [packagePath("shoestring"), "check", "Pulumi.cors.yaml"], { cwd, env: { PATH } });
  expect((await check(cwd)).stdout).toMatch(/^ +\.\/shoestring pulumi config set aws:region/m);
  writeExecutable(join(cwd, "pulumi"), "");
  expect((await check(cwd)).stdout).toMatch(/^ +pulumi config set aws:region/m);
});

test.each([
  ["^3.279.0", ">=3.248.0", "3.248.0", true],
  ["latest", ">=3.100.0", "3.247.0", false],
  ["3.248.0", ">=3.260.0", "3.259.0", false],
])("with the SDK %s and Pulumi.yaml's %s, the CLI %s is usable: %s", async (sdk, required, version, isUsable) => {
  const { cwd, shoestring } = projectWith({
    "package.json": JSON.stringify({ devDependencies: { "@pulumi/pulumi": sdk } }),
    "Pulumi.yaml": `name: mine\r\nrequiredPulumiVersion: "${required}"\r\n`,
  });
  writeExecutable(join(cwd, "pulumi"), `#!/bin/sh\necho v${version}`);
  const env = { PATH: cwd, XDG_CACHE_HOME: cwd, SHOESTRING_ENGINE: "source", STACK: "dev" };
  const { code, output } = await shoestring("ci", ["preview"], env);
  expect([code, output]).toEqual(isUsable ? [0, `v${version}\n`] : [1, expect.stringContaining("No Pulumi engine")]);
});

test("check --all gives problems, each warning once, a line for each stack and a total", async () => {
  const vpn = readFileSync(packagePath("examples/Pulumi.vpn.yaml"), "utf8");
  const { cwd, shoestring } = projectWith({
    "Pulumi.vpn.a.yaml": vpn,
    "Pulumi.vpn.b.yaml": vpn,
    "Pulumi.cors.yaml": "",
  });
  symlinkSync(packagePath("node_modules"), join(cwd, "node_modules"));
  const { code, stdout } = await shoestring("check", ["--all"]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/aws:region: is required[\s\S]*warning for vpn.a, vpn.b: .*PPTP/);
  expect(stdout).toMatch(/FAILED +cors .*\nok +vpn.a .*\nok +vpn.b .*\nTotal: about \$23.76 a month, without/);
  expect(stdout).not.toContain("aws:ec2");
});

test.each([
  ["export default program(async () => ({}));", undefined],
  ["program();", "export default program"],
  ["export default program(); export const url = 1;", "Return url from the function"],
  ["export default program(async () => oops());", "infra/main.ts failed: oops is not defined"],
  ["export default program(", "infra/main.ts failed"],
])("check on a program that ends in %s reports: %s", async (ending, cause) => {
  const { cwd, shoestring } = projectWith({});
  symlinkSync(packagePath("node_modules"), join(cwd, "node_modules"));
  writeExecutable(
    join(cwd, "infra/main.ts"),
    `import { program } from "${packagePath("infra/program.ts")}";\n${ending}`,
  );
  const { code, output } = await shoestring("check", ["cors", "vpn", "--json"]);
  const problems = cause ? [{ message: expect.stringContaining(cause) }] : [];
  expect([code, JSON.parse(output).stacks]).toMatchObject([cause ? 1 : 0, [{ problems }, { problems }]]);
});

test.each([
  ["    + 5 created\n", "5 created"],
  [
    "    \x1b[32m+ 1 to create\x1b[0m\n    +-2 to replace\n    3 changes. 4 unchanged\n",
    "1 to create, 2 to replace, 4 unchanged",
  ],
])("the totals are read from %j", (lines, totals) => {
  expect(totalsIn(`  + 9 things\n\nResources:\n${lines}\nDuration: 1s\n`)).toBe(totals);
});
