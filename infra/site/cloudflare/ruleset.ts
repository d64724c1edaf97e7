// One of a zone's rulesets, one rule at a time. No call here writes the whole list.

import { type Connection, cloudflare, needs, PassingError } from "../../clouds/cloudflare/api.ts";
import { ApiError, unlessGone } from "../../support/api-error.ts";
import { type CacheRule, RESPONSE_PHASE } from "../cache-rules.ts";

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
  readonly #phase: string;

  constructor(connection: Connection, zoneId: string, phase: string) {
    this.#connection = connection;
    this.#path = `/zones/${zoneId}/rulesets`;
    this.#phase = phase;
  }

  read(): Promise<LiveRuleset | undefined> {
    return unlessGone(this.#call("GET", `/phases/${this.#phase}/entrypoint`));
  }

  create(): Promise<LiveRuleset> {
    return this.#call("POST", "", { name: "default", kind: "zone", phase: this.#phase, rules: [] }).catch(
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
    const access = method === "GET" ? "Read" : "Edit";
    // Cloudflare's guides list these for both rulesets. The token may have got by without them for the first.
    const more = ` with Account / Account Rulesets / ${access} and Account / Account Filter Lists / ${access}`;
    const ifDenied = needs(`Zone / Cache Rules / ${access}${this.#phase === RESPONSE_PHASE ? more : ""}`);
    return cloudflare(this.#connection, { method, path: this.#path + path, body, ifDenied });
  }
}
