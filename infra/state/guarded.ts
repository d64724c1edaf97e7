import * as pulumi from "@pulumi/pulumi";
import { command } from "../problems/commands.ts";
import { type Message, say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
import { isInline } from "../support/engine.ts";
import { ENGINE_CALLS } from "./engine-calls.ts";
import { type ChooseLookUps, chooseLookUps } from "./lookups.ts";
import { Scope } from "./scope.ts";
import { readStored, type Stored, whenKnown } from "./stored.ts";

/** Throws a Refusal if the change from what is stored would lose something. */
export type Guard<Findings = unknown> = (scope: Scope, stored: Stored) => Promise<Findings>;

export interface Guarding<Findings> {
  guard: Guard<Findings>;
  /** A provider for the children, whose settings depend on what is stored. */
  providerFor?(stored: Promise<Stored>, lookUps: ChooseLookUps): pulumi.ProviderResource | undefined;
}

/** A component whose children all wait for its guard, so that a refusal comes before any change. */
export class GuardedComponent<Findings = unknown> extends pulumi.ComponentResource {
  protected readonly scope: Scope;
  /** What the guard gave. It stays pending after a refusal, so that only the refusal is reported. */
  protected readonly findings: Promise<Findings>;

  constructor(
    type: string,
    name: string,
    opts: pulumi.ComponentResourceOptions | undefined,
    { guard, providerFor }: Guarding<Findings>,
  ) {
    const engine = chooseLookUps(ENGINE_CALLS);
    const read = (): Promise<Stored> => readStored(type, name, opts, engine.readState);
    const stored = read();
    const provider = providerFor?.(stored, chooseLookUps);
    const outcome = stored.then((state) => guard(this.scope, state));
    if (isInline()) outcome.catch(() => endRun(`${name}-${type.split(":").at(-1)}-refused`));
    const dependsOn = pulumi.output(outcome.then(() => []));
    super(type, name, {}, pulumi.mergeOptions(opts, { dependsOn, providers: provider && [provider] }));
    this.scope = new Scope(name, this, chooseLookUps, engine.watchReplacements(stored, read));
    this.findings = whenKnown(this.urn).then(() => outcome);
    this.registerOutputs(this.findings.then(() => ({ ...this.scope.notes })));
  }
}

/** An inline program has no process to exit, and would wait for ever. The engine does stop at a create that fails. */
function endRun(name: string): void {
  const fail = (): Promise<void> => Promise.reject(new Refusal("run-stopped", "The run stops for the reason above."));
  const beforeCreate = [new pulumi.ResourceHook(name, fail, { onDryRun: true })];
  new pulumi.Stash(name, { input: name }, { hooks: { beforeCreate } });
}

/** The providers leave what exists where it is, and make new things in the new place. */
export function refuseMove(key: string, deployed: string, configured: string | undefined, howToMove: Message): void {
  if (!configured || configured === deployed) return;
  throw new Refusal(
    "cannot-move",
    say`Nothing was changed: ${key} is now ${configured}, and what is deployed is in ${deployed} and cannot move. Run: ${command.set(key, deployed)}\n  ${howToMove}`,
  );
}
