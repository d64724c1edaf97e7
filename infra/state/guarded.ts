import * as pulumi from "@pulumi/pulumi";
import { Refusal } from "../support/refusal.ts";
import { Scope } from "./scope.ts";
import { known, readStored, type Stored } from "./stored.ts";

/** Throws a Refusal if the change from what is stored would lose something. */
export type Guard<Findings = unknown> = (scope: Scope, stored: Stored) => Promise<Findings>;

export interface Guarding<Findings> {
  guard: Guard<Findings>;
  /** A provider for the children, whose settings depend on what is stored. */
  providerFor?(stored: Promise<Stored>): pulumi.ProviderResource | undefined;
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
    const stored = readStored(type, name, opts);
    const provider = providerFor?.(stored);
    const verdict = stored.then((state) => ({ passed: guard(this.scope, state) }));
    const dependsOn = pulumi.output(verdict.then(({ passed }) => passed).then(() => []));
    super(type, name, {}, pulumi.mergeOptions(opts, { dependsOn, providers: provider && [provider] }));
    this.scope = new Scope(name, this, stored);
    this.findings = known(this.urn).then(async () => (await verdict).passed);
    this.registerOutputs(this.findings.then(() => ({ ...this.scope.notes })));
  }
}

/** The providers leave what exists where it is, and make new things in the new place. */
export function refuseMove(key: string, deployed: string, configured: string | undefined, howToMove: string): void {
  if (!configured || configured === deployed) return;
  throw new Refusal(
    `Nothing was changed: ${key} is now ${configured}, and what is deployed is in ${deployed} and cannot move. Run: pulumi config set ${key} ${deployed}\n  ${howToMove}`,
  );
}
