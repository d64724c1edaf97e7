import { type Estimate, estimate } from "../../infra/config/cost.ts";
import { providerProblems } from "../../infra/config/provider-config.ts";
import { entriesOf } from "../../infra/config/raw.ts";
import { type Kind, stackOf } from "../../infra/stacks.ts";
import { TEMPLATE_NAME } from "../../infra/support/project.ts";
import { messageOf } from "../../infra/support/text.ts";
import { knownKind } from "./kind.ts";

export interface CheckReport extends Estimate {
  ok: boolean;
  problems: { key: string; message: string }[];
  warnings: string[];
  resources: { type: string; name: string; parent?: string }[];
}

/** The SDK's mocks are global, so each check waits for the one before. */
let last: Promise<unknown> = Promise.resolve();

/**
 * Validates a stack's settings offline, and gives its resources, warnings and monthly cost.
 * It runs the component on Pulumi's mocks, so call it from a script or a test, never from a Pulumi program.
 */
export function check(kind: Kind, args: object, { awsRegion = "us-east-1" } = {}): Promise<CheckReport> {
  const report = last.then(() => checkAlone(knownKind(kind), { ...args }, awsRegion));
  last = report.catch(() => {});
  return report;
}

async function checkAlone(kind: Kind, args: Record<string, unknown>, awsRegion: string): Promise<CheckReport> {
  // Mocks would take the engine's place, and the engine would see a program that wants its resources deleted.
  if ((await import("../../infra/support/engine.ts")).hasEngine())
    throw new Error("check() cannot run inside a Pulumi program. Call it from a script or a test.");
  const refused = (problems: CheckReport["problems"]): CheckReport => ({
    ok: false,
    problems: problems.map(({ key, message }) => ({ key, message })),
    warnings: [],
    resources: [],
    ...estimate([]),
  });
  const stack = await stackOf(kind);
  const config = { project: TEMPLATE_NAME, values: { "aws:region": awsRegion }, secretKeys: [] };
  const problems = [...(stack.settings.parse(args).problems ?? []), ...providerProblems(entriesOf(config), [])];
  if (problems.length > 0) return refused(problems);
  const { tryPlan } = await import("../rehearsal/try-plan.ts");
  return tryPlan(kind, stack.plan(args, kind), config).then(
    (tried) => ({ ok: true, problems: [], ...tried }),
    (error: unknown) => refused([{ key: kind, message: messageOf(error) }]),
  );
}
