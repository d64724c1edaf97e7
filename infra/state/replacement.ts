// Refuses to replace a resource that cannot be made again. A program is not told of --replace, but a hook sees its create.
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { Refusal } from "../support/refusal.ts";
import type { Stored } from "./stored.ts";

export interface Precious {
  /** Ends the sentence "NAME cannot be replaced, because". */
  because: string;
  /** Inputs that a change of config may replace it for. */
  unlessNew?: string[];
}

let hookCount = 0;

export class ReplacementGuard {
  readonly #stored: Promise<Stored>;
  readonly #watched = new Map<string, Precious>();
  #hook?: pulumi.ResourceHook;

  constructor(stored: Promise<Stored>) {
    this.#stored = stored;
  }

  watch(precious: Precious): pulumi.CustomResourceOptions {
    // A hook starts a server, which would keep a test on mocks from ending.
    if (!pulumi.runtime.hasEngine()) return {};
    this.#hook ??= new pulumi.ResourceHook(`keep-${++hookCount}`, (args) => this.#beforeCreate(args), {
      onDryRun: true,
    });
    return {
      hooks: { beforeCreate: [this.#hook] },
      transformations: [({ type, name }) => void this.#watched.set(`${type}::${name}`, precious)],
      // The hook runs before the create, so that has to come before the delete.
      deleteBeforeReplace: false,
    };
  }

  async #beforeCreate({ type, name, newInputs = {} }: pulumi.ResourceHookArgs): Promise<void> {
    const precious = this.#watched.get(`${type}::${name}`);
    const old = (await this.#stored).child({ type, nameIn: () => name, outputs: z.looseObject({}) });
    if (!precious || !old || precious.unlessNew?.some((key) => newInputs[key] !== old[key])) return;
    const reason = `${name} cannot be replaced, because ${precious.because}.`;
    // In a preview, the stored state does not show that its refresh found the resource gone.
    if (pulumi.runtime.isDryRun()) return pulumi.log.warn(`${reason} Unless it is gone, the update will stop there.`);
    throw new Refusal(
      `${reason} If you did not ask for that, its last change failed. Before the next up, run: pulumi refresh`,
    );
  }
}
