// A zone's cache ruleset, one rule at a time. No call here writes the whole list.

import { type Connection, cloudflare, needs, PassingError } from "../../clouds/cloudflare/api.ts";
import { ApiError, unlessGone } from "../../support/api-error.ts";
import { CACHE_PHASE, type CacheRule } from "../cache-rules.ts";

export interface LiveRule {
  id: string;
  ref?: string;
  description?: string;
  enabled?: boolean;
  action?: string;
  expression?: string;
  action_parameters?: object;
}

export interface LiveRuleset {
  id: string;
  /** Absent when there are none. */
  rules?: LiveRule[];
}

/** An empty id means the very top or bottom. */
export type Position = { before: "" } | { after: "" };

export class ZoneRuleset {
  readonly #connection: Connection;
  readonly #path: string;

  constructor(connection: Connection, zoneId: string) {
    this.#connection = connection;
    this.#path = `/zones/${zoneId}/rulesets`;
  }

  read(): Promise<LiveRuleset | undefined> {
    return unlessGone(this.#call("GET", `/phases/${CACHE_PHASE}/entrypoint`));
  }

  create(): Promise<LiveRuleset> {
    return this.#call("POST", "", { name: "default", kind: "zone", phase: CACHE_PHASE, rules: [] }).catch(
      (error: unknown) => {
        // Another site has just created it.
        if (error instanceof ApiError && error.message.includes("(20217)")) throw new PassingError(error.message);
        throw error;
      },
    );
  }

  add({ id }: LiveRuleset, rule: CacheRule, position: Position): Promise<LiveRuleset> {
    return this.#call("POST", `/${id}/rules`, { ...rule, position });
  }

  /** The ref and the description stay as they are. A ref that is only the id may not be sent. */
  rewrite(
    ruleset: LiveRuleset,
    { id, ref, description }: LiveRule,
    rule: CacheRule,
    position?: Position,
  ): Promise<LiveRuleset> {
    return this.#call("PATCH", `/${ruleset.id}/rules/${id}`, {
      ...rule,
      ref: ref === id ? undefined : ref,
      description,
      position,
    });
  }

  async remove(ruleset: LiveRuleset, { id }: LiveRule): Promise<void> {
    await unlessGone(this.#call("DELETE", `/${ruleset.id}/rules/${id}`));
  }

  #call(method: string, path: string, body?: object): Promise<LiveRuleset> {
    const ifDenied = needs(`Zone / Cache Rules / ${method === "GET" ? "Read" : "Edit"}`);
    return cloudflare(this.#connection, { method, path: this.#path + path, body, ifDenied });
  }
}
