// The table of stacks. A stack's name picks its row.

import { ConfigCommands } from "./config/commands.ts";
import { type ConfigFinding, withFix } from "./config/fix.ts";
import { entriesOf, type RawConfig, splitKey } from "./config/raw.ts";
import type { SettingFault } from "./config/settings.ts";
import type { Plan, Stack } from "./config/stack.ts";
import { findProblems, ownValues } from "./config/stack-config.ts";
import { kindIn, unknownStack } from "./config/stack-name.ts";
import { findStrays } from "./config/strays.ts";
import { stackTarget, type Target } from "./problems/target.ts";

// Imported on demand, so that a stack loads only its own code.
const STACKS = {
  cors: () => import("./cors/stack.ts"),
  vpn: () => import("./vpn/stack.ts"),
  "build-secrets": () => import("./build-secrets/stack.ts"),
  site: () => import("./site/stack.ts"),
  mail: () => import("./mail/stack.ts"),
} satisfies Record<string, () => Promise<{ stack: Stack }>>;

export type Kind = keyof typeof STACKS;

export const KINDS: Kind[] = Object.keys(STACKS).filter((key): key is Kind => key in STACKS);

export const kindOf = (stackName: string): Kind | undefined => kindIn(KINDS, stackName);

export type Loaded =
  | { plan: Plan; warnings: string[]; findings?: undefined }
  | { plan?: undefined; warnings?: undefined; findings: ConfigFinding[] };

export async function stackOf(kind: Kind): Promise<Stack> {
  return (await STACKS[kind]()).stack;
}

/** `target` are the flags that point a fix at the stack. */
export async function loadStack(name: string, config: RawConfig, target: Target = stackTarget(name)): Promise<Loaded> {
  const kind = kindOf(name);
  if (!kind) return { findings: [unknownStack(KINDS, name, target)] };
  const { settings, defaults, providerKeys, plan } = await stackOf(kind);
  const entries = entriesOf(config);
  const commands = new ConfigCommands(config.project, target);
  const { problems: strays, warnings, placed } = findStrays(settings, entries, KINDS, commands);
  const explained = await Promise.all(strays.map((stray) => pointToOwner(stray, kind)));
  const needed = providerKeys(ownValues(settings, placed));
  const findings = [
    ...explained.map((stray) => withFix(stray, settings, entries, commands)),
    ...findProblems(settings, placed, needed).map((problem) => withFix(problem, settings, placed, commands)),
  ];
  if (findings.length > 0) return { findings };
  // Not at the top: the job that lists stacks in CI reads the table, and has no Pulumi installed.
  const { secret } = await import("@pulumi/pulumi");
  const planned = plan({ ...defaults?.((key) => entries.has(key)), ...ownValues(settings, entries, secret) }, name);
  return { plan: planned, warnings: [...warnings, ...(planned.warnings ?? [])] };
}

/** The optional packages that a stack needs. Its config need not be valid. */
export async function packagesOf(name: string, config: RawConfig): Promise<string[]> {
  const kind = kindOf(name);
  if (!kind) return [];
  const { settings, defaults, packages } = await stackOf(kind);
  const entries = entriesOf(config);
  return packages({ ...defaults?.((key) => entries.has(key)), ...ownValues(settings, entries) });
}

async function pointToOwner(stray: SettingFault, kind: Kind): Promise<SettingFault> {
  if (stray.meant || stray.guess) return stray;
  for (const other of KINDS.filter((known) => known !== kind)) {
    if ((await stackOf(other)).settings.keys.has(splitKey(stray.key)[0]))
      return { ...stray, message: `is a setting of the ${other} stack, and this is a ${kind} stack.` };
  }
  return stray;
}
