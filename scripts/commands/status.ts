import { formatTotal, totalOf } from "../../infra/config/cost.ts";
import { projectPath } from "../../infra/support/project.ts";
import { listStacks } from "../engine/state.ts";
import { type Status, statusOf } from "../project/status.ts";
import { columns } from "../support/columns.ts";
import { noStacksYet } from "../support/each-stack.ts";
import { stacksIn, unqualified } from "../support/stack-file.ts";

const HEADINGS = ["STACK", "STATE", "UPDATED (UTC)", "ACCOUNT", "REGION", "A MONTH"];

function rowOf({ stack, state, updated, account, region, usdPerMonth, costIncomplete }: Status): string[] {
  const price = usdPerMonth === null ? "?" : `$${usdPerMonth.toFixed(2)}${costIncomplete ? " + ?" : ""}`;
  const when = updated?.slice(0, 16).replace("T", " ");
  return [stack, state, when ?? "-", account ?? "-", region ?? "-", state === "not deployed" ? `(${price})` : price];
}

export async function run(_operands: string[], { json }: { json?: boolean }): Promise<number> {
  const listed = await listStacks();
  const unlisted = stacksIn(projectPath()).filter((stack) => !listed.some(({ name }) => unqualified(name) === stack));
  const all = [...listed, ...unlisted.map((name) => ({ name, resourceCount: 0 }))];
  const stacks: Status[] = [];
  // Each read is a process of some 100 MB.
  for (let next = 0; next < all.length; next += 4)
    stacks.push(...(await Promise.all(all.slice(next, next + 4).map(statusOf))));
  stacks.sort((a, b) => a.stack.localeCompare(b.stack, "en"));
  const billed = stacks
    .filter(({ state }) => state !== "not deployed")
    .map(({ usdPerMonth, costIncomplete }) => ({ usdPerMonth: usdPerMonth ?? 0, costIncomplete }));

  if (json) console.log(JSON.stringify({ stacks, ...totalOf(billed) }, null, 2));
  else if (stacks.length === 0) console.log(noStacksYet());
  else {
    console.log(`${columns([HEADINGS, ...stacks.map(rowOf)])}\n\nTotal of what is deployed: ${formatTotal(billed)}`);
    for (const { stack, note } of stacks) if (note) console.log(`${stack}: ${note}`);
  }
  return stacks.some(({ state }) => state === "unreadable") ? 1 : 0;
}
