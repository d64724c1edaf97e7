import { kindOf, loadStack } from "../../infra/stacks.ts";
import { packagePath } from "../../infra/support/project.ts";
import { runOnMocks } from "../../scripts/rehearsal/on-mocks.ts";
import { readStackFile } from "../../scripts/support/stack-file.ts";

/** The example's config with `changes`. `{ secret }` is an encrypted value, and undefined removes a key. */
export function exampleConfig(stack, changes = {}) {
  const { project, values, secretKeys } = readStackFile(packagePath(`examples/Pulumi.${kindOf(stack)}.yaml`));
  // As `pulumi config set` would have written them, whatever this project is named.
  const own = (key) => key.replace(/^shoestring-infra:/, `${project}:`);
  const entries = Object.entries(values).map(([key, value]) => [own(key), value]);
  const config = { project, values: Object.fromEntries(entries), secretKeys: secretKeys.map(own) };
  for (const [name, value] of Object.entries(changes)) {
    const key = name.includes(":") ? name : `${project}:${name}`;
    config.secretKeys = config.secretKeys.filter((other) => other !== key);
    if (value === undefined) delete config.values[key];
    else config.values[key] = value.secret ?? (typeof value === "string" ? value : JSON.stringify(value));
    if (value?.secret !== undefined) config.secretKeys.push(key);
  }
  return config;
}

export async function problemsOf(stack, changes) {
  return (await loadStack(stack, exampleConfig(stack, changes))).findings ?? [];
}

/** Runs the example with `changes` on mocks.  */
export async function planOf(stack, changes) {
  const { plan, findings } = await loadStack(stack, exampleConfig(stack, changes));
  if (findings) throw new Error(JSON.stringify(findings));
  const run = await runOnMocks(stack, plan.deploy);
  return {
    ...run,
    cost: plan.cost,
    named: (name) => run.resources.find((resource) => resource.name === name),
    ofType: (type) => run.resources.filter((resource) => resource.type.endsWith(`:${type}`)),
  };
}
