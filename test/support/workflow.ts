// Plays stacks.yml as GitHub would: fills in its expressions, and runs its scripts in a scratch checkout.
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect } from "vitest";
import { parse } from "yaml";
import { packagePath } from "../../infra/support/project.ts";
import { writeExecutable } from "../../scripts/support/executable.ts";
import { run } from "../../scripts/support/process.ts";
import { scratchFolder } from "./scripts.ts";

const { dependencies, devDependencies } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));

const FUNCTIONS = {
  contains: (all, one) => all.includes(one),
  startsWith: (text, start) => text.startsWith(start),
  cancelled: () => false,
};

/** The expressions that the workflows use are JavaScript too. */
function evaluate(expression, { vars = {}, secrets = {}, matrix }) {
  const orEmpty = (values) => new Proxy(values, { get: (all, name) => all[name] ?? "" });
  const github = { token: "stand-in", event: { pull_request: { number: "" } } };
  const scope = { ...FUNCTIONS, vars: orEmpty(vars), secrets: orEmpty(secrets), matrix, github };
  const code = expression.replace(/^\$\{\{|\}\}$/g, "");
  return new Function(...Object.keys(scope), `return ${code}`)(...Object.values(scope));
}

function stepsOf(job, context) {
  const fill = (values = {}) =>
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => [
        name,
        String(/^\$\{\{/.test(value) ? evaluate(value, context) : value),
      ]),
    );
  return job.steps
    .filter((step) => evaluate(step.if ?? "true", context))
    .map((step) => ({ ...step, env: fill(step.env), with: fill(step.with) }));
}

/** A checkout with these stack files, whose project has a name of its own. `pulumi` is a shell line. */
export function repository(stackFiles, pulumi = 'echo "pulumi $*"') {
  const folder = scratchFolder();
  for (const entry of ["infra", "scripts", "template", "shoestring", "package.json"])
    cpSync(packagePath(entry), join(folder, entry), { recursive: true });
  const project = readFileSync(packagePath("Pulumi.yaml"), "utf8").replace(/^name: .*/m, "name: theirs");
  writeFileSync(join(folder, "Pulumi.yaml"), project);
  for (const [stack, text] of Object.entries(stackFiles)) writeFileSync(join(folder, `Pulumi.${stack}.yaml`), text);
  writeExecutable(join(folder, "bin/pulumi"), `#!/bin/sh\n[ "$1" != version ] || exec echo v99.0.0\n${pulumi}\n`);
  const install = (packages) => {
    for (const name of Object.keys(packages)) {
      mkdirSync(dirname(join(folder, "node_modules", name)), { recursive: true });
      symlinkSync(packagePath(`node_modules/${name}`), join(folder, "node_modules", name));
    }
  };
  install(dependencies);

  /** Runs a job's `node` line. The workflows have a Node that strips types, and this one may need the hook. */
  async function runScriptOf(steps) {
    const { run: line, env } = steps.find((step) => step.run?.startsWith("node "));
    const written = join(folder, "written");
    writeFileSync(written, "");
    const PATH = join(folder, "bin") + delimiter + process.env.PATH;
    const finished = await run(
      process.execPath,
      [...(line.endsWith(".ts") ? ["--import=#typescript"] : []), ...line.split(" ").slice(1)],
      {
        cwd: folder,
        env: { ...env, PATH, GITHUB_OUTPUT: written, GITHUB_STEP_SUMMARY: written },
      },
    );
    return { ...finished, written: readFileSync(written, "utf8") };
  }

  /** Runs the list job, and gives its steps and, by stack, those of the jobs that follow. */
  async function plan(workflow, settings) {
    const { jobs } = parse(workflow);
    const list = stepsOf(jobs.list, settings);
    const { code, output, written } = await runScriptOf(list);
    expect(code, output).toBe(0);
    const rows = JSON.parse(written.replace(/^jobs=/, ""));
    const stacks = rows.map((matrix) => [matrix.stack, stepsOf(jobs.stack, { ...settings, matrix })]);
    return { list, stacks: Object.fromEntries(stacks) };
  }

  return { folder, plan, runScriptOf, installDev: () => install(devDependencies) };
}
