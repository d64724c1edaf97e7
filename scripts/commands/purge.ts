import { kindOf } from "../../infra/stacks.ts";
import { quote } from "../../infra/support/text.ts";
import { readStackOutputs, unlessLacking } from "../engine/stack-outputs.ts";
import { requestPurge, targetOf } from "../stacks/site/request-purge.ts";
import { Failure } from "../support/command.ts";
import { askedStacks, type StackFlags } from "../support/each-stack.ts";
import { unqualified } from "../support/stack-file.ts";

export async function run(operands: string[], flags: StackFlags): Promise<number> {
  const [stack, ...others] = askedStacks(operands, flags);
  if (stack === undefined || others.length > 0) throw new Failure("Name one site stack, such as site or site.blog.", 2);
  if (kindOf(unqualified(stack)) !== "site")
    throw new Failure(`${quote(stack)} is not a site stack, such as site or site.blog.`, 2);
  const outputs = await readStackOutputs(stack, { showSecrets: true });
  const target = await unlessLacking(stack, async () => targetOf(stack, outputs));
  const fault = await requestPurge(target, "shoestring-purge", console.error);
  if (fault) throw new Failure(`Not purged: ${fault.found}\n  ${fault.fix}`);
  console.log(`Purged the cache of ${target.hosts.join(" and ")}.`);
  return 0;
}
