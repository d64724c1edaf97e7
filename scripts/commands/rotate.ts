import { render } from "../../infra/problems/render.ts";
import { stackTarget } from "../../infra/problems/target.ts";
import { quote } from "../../infra/support/text.ts";
import { pulumiAttached } from "../engine/logged-in.ts";
import { readState, type StoredResource } from "../engine/state.ts";
import { type EngineFlags, engineFlags, requireConsent } from "../engine/updates.ts";
import { installSdks } from "../project/sdks.ts";
import { toolsOf } from "../stacks/index.ts";
import { Failure } from "../support/command.ts";
import { askedStacks, requiredKind, type StackFlags } from "../support/each-stack.ts";

const nameOf = ({ urn }: StoredResource): string => urn.split("::").at(-1) ?? "";

export async function run(operands: string[], flags: StackFlags & EngineFlags): Promise<number> {
  const [stack, ...others] = askedStacks(operands.slice(0, -1), flags);
  if (stack === undefined || others.length > 0)
    throw new Failure("Name one stack and what to rotate, as in: rotate vpn laptop", 2);
  const typed = operands.at(-1) ?? "";
  const kind = requiredKind(stack);
  const { rotation } = await toolsOf(kind);
  if (!rotation) throw new Failure(`A ${kind} stack makes no key that could be rotated.`, 2);

  const { resources } = await readState(stack);
  const subjectOf = (resource: StoredResource): string | undefined =>
    resource.type === rotation.type ? rotation.names.exec(nameOf(resource))?.[1] : undefined;
  const subjects = [...new Set(resources.flatMap((resource) => subjectOf(resource) ?? []))].sort();
  const what = subjects.find((one) => one === typed) ?? subjects.find((one) => one === typed.toLowerCase());
  if (!what) {
    const has = subjects.length > 0 ? `It has: ${subjects.join(", ")}.` : "It has none, or is not deployed.";
    throw new Failure(`Nothing was changed: ${stack} has no ${rotation.what} named ${quote(typed)}. ${has}`);
  }
  requireConsent(flags);
  await installSdks([stack]);

  const old = resources.filter((resource) => subjectOf(resource) === what);
  console.log(
    `This update replaces ${old.map(nameOf).join(" and ")}, and also makes any other change that is waiting.`,
  );
  const replacing = [...new Set(old.map(({ urn }) => `--replace=${urn}`))];
  if ((await pulumiAttached(stack, ["up", ...replacing, ...engineFlags(flags)])) !== 0)
    throw new Failure(`The update did not finish, so the old ${rotation.secret} may still work. Run this again.`);
  const after = (await readState(stack)).resources;
  const kept = old.filter(({ urn, id, created }) =>
    after.some((now) => now.urn === urn && now.id === id && now.created === created),
  );
  if (kept.length > 0) throw new Failure(`Pulumi did not replace ${kept.map(nameOf).join(" and ")}.`);
  console.log(render(rotation.afterwards(what, old.map(nameOf)), stackTarget(stack)));
  return 0;
}
