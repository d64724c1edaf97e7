// Refuses to replace a resource that cannot be made again. A program is not told of --replace, but a hook sees its create.

import { AsyncResource } from "node:async_hooks";
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { command } from "../problems/commands.ts";
import { say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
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
  readonly #readStored: () => Promise<Stored>;
  readonly #watched = new Map<string, Precious>();
  #hook?: pulumi.ResourceHook;

  constructor(stored: Promise<Stored>, readStored: () => Promise<Stored>) {
    this.#stored = stored;
    this.#readStored = readStored;
  }

  watch(precious: Precious): pulumi.CustomResourceOptions {
    // An inline program's stack and engine are in the async context, which a hook would not have.
    this.#hook ??= new pulumi.ResourceHook(
      `keep-${++hookCount}`,
      AsyncResource.bind((args: pulumi.ResourceHookArgs) => this.#beforeCreate(args)),
      { onDryRun: true },
    );
    return {
      hooks: { beforeCreate: [this.#hook] },
      transformations: [({ type, name }) => void this.#watched.set(`${type}::${name}`, precious)],
      // The hook runs before the create, so that has to come before the delete.
      deleteBeforeReplace: false,
    };
  }

  async #beforeCreate({ type, name, newInputs = {} }: pulumi.ResourceHookArgs): Promise<void> {
    const precious = this.#watched.get(`${type}::${name}`);
    const child = { type, nameIn: () => name, outputs: z.looseObject({}) };
    const old = (await this.#stored).child(child);
    if (!precious || !old || precious.unlessNew?.some((key) => newInputs[key] !== old[key])) return;
    // What the refresh of `up --refresh` found gone leaves the stored state only at the run's first write.
    if (!(await this.#readStored()).siblingsOfType(child).some(([, { id }]) => id === old.id)) return;
    const reason = `${name} cannot be replaced, because ${precious.because}.`;
    // In a preview, the stored state does not show that its refresh found the resource gone.
    if (pulumi.runtime.isDryRun()) return pulumi.log.warn(`${reason} Unless it is gone, the update will stop there.`);
    throw new Refusal(
      "cannot-replace",
      say`${reason} If you did not ask for that, its last change failed. Before the next up, run: ${command.refresh}`,
    );
  }
}
