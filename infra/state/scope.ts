// What a component's children are made with. Each takes its options from here, and so says how it may be replaced.

import * as pulumi from "@pulumi/pulumi";
import type { Message } from "../problems/message.ts";
import { renderForRun } from "../problems/run.ts";
import type { CredentialsInputs, Probe } from "../providers/credentials.ts";
import { type Args, DynamicResource, dynamicType } from "../providers/resource.ts";
import { isInline } from "../support/engine.ts";
import { child, PRESENT } from "./child.ts";
import { ENGINE_CALLS, type WatchReplacement } from "./engine-calls.ts";
import type { ChooseLookUps } from "./lookups.ts";
import type { Precious } from "./replacement.ts";
import { FORMAT, type Notes } from "./stored.ts";

type Options = pulumi.CustomResourceOptions;

interface DestroyNeeds extends Pick<CredentialsInputs, "aws" | "google" | "connection"> {
  cloudflare?: Record<string, Args<Probe>>;
  netlify?: Args<NonNullable<CredentialsInputs["netlify"]>>;
}

/**
 * The engine's name for the error of a resource's last create or update. The providers store the new values even so,
 * and the next up would find nothing to send.
 */
const FAILED_LAST_TIME = "#initerror";

/** An up makes it last, and a destroy deletes it first. */
export const DESTROY_CHECK = child(dynamicType("shoestring:Credentials"), "credentials", PRESENT);

export class Scope {
  readonly name: string;
  readonly parent: pulumi.Resource;
  /** Gives the live look-ups of a pair, or on mocks the offline ones. */
  readonly lookUps: ChooseLookUps;
  /** Stored once the guard has passed, and read back as `Stored.notes`. */
  readonly notes: Notes = { format: FORMAT };
  /** Leaves Cloudflare's trial calls out of what a destroy checks. */
  skipsPermissionChecks = false;
  #destroyNeeds: DestroyNeeds = {};
  readonly #children: pulumi.Resource[] = [];
  readonly #watch: WatchReplacement;

  constructor(name: string, parent: pulumi.Resource, lookUps: ChooseLookUps, watch: WatchReplacement) {
    this.name = name;
    this.parent = parent;
    this.lookUps = lookUps;
    this.#watch = watch;
  }

  /** For a child that can stand beside its replacement. The next up replaces it if its last change failed. */
  replaceable(more?: Options): Options {
    const collect: pulumi.ResourceTransformation = ({ resource }) => void this.#children.push(resource);
    return pulumi.mergeOptions(
      { parent: this.parent, replaceOnChanges: [FAILED_LAST_TIME], transformations: [collect] },
      more,
    );
  }

  /** The same for one whose replacement is the same thing in the cloud, which a later delete would take. */
  deletedFirst(more?: Options): Options {
    return { ...this.replaceable(more), deleteBeforeReplace: true };
  }

  /** For a child whose replacement would lose something. It is refused, also after a failed change. */
  precious(precious: Precious, more?: Options): Options {
    return pulumi.mergeOptions(this.replaceable(more), this.#watch(precious));
  }

  /** The SDK logs in order and waits for the URN, so a warning given at once would hold back the guard's refusal. */
  warn(warnings: Message[] | Promise<Message[]>): void {
    this.parent.urn.apply(async () => {
      for (const warning of await warnings) pulumi.log.warn(renderForRun(warning), this.parent);
    });
  }

  /** Adds to what a destroy checks before it deletes anything. */
  destroyAlsoNeeds({ cloudflare, ...more }: DestroyNeeds): void {
    const calls = cloudflare &&
      !this.skipsPermissionChecks && { cloudflare: { ...this.#destroyNeeds.cloudflare, ...cloudflare } };
    this.#destroyNeeds = { ...this.#destroyNeeds, ...more, ...calls };
  }

  /** Call it after the last child. */
  finish(): void {
    this.lookUps(ENGINE_CALLS).failIfSkipped(this.#children);
    if (Object.keys(this.#destroyNeeds).length === 0) return;
    if (isInline() && !this.#children.some((one) => one instanceof DynamicResource)) return;
    const opts = { parent: this.parent, dependsOn: [...this.#children] };
    new DynamicResource("shoestring:Credentials", DESTROY_CHECK.nameIn(this.name), { ...this.#destroyNeeds }, opts);
  }
}

/** Brings what exists into state under `id`, if there turns out to be one. The option `import` cannot wait for a guard. */
export function reclaiming(id: Promise<string | undefined>): Options {
  return {
    transforms: [async ({ props, opts }) => ((await id) ? { props, opts: { ...opts, import: await id } } : undefined)],
  };
}
