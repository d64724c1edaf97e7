// verify --purge: one signed delivery, and the cache seen to go cold.

import { command } from "../../../infra/problems/commands.ts";
import { render } from "../../../infra/problems/render.ts";
import { stackTarget } from "../../../infra/problems/target.ts";
import { type CheckResult, type Failed, foundIn } from "../../support/checks.ts";
import { untilCold, warmHomePage } from "./cold.ts";
import { requestPurge, targetOf } from "./request-purge.ts";
import { INTERNET, type Route } from "./visit.ts";

const NAME = "a signed delivery purges the home page";

export interface PurgeOptions {
  progress(line: string): void;
  route?: Route;
  /** How long the page may stay warm after the purge. */
  patienceMs?: number;
}

/** Throws at once if the stack cannot purge. What it returns sends the delivery, if all `earlier` checks passed. */
export function purgeCheck(
  stack: string,
  outputs: unknown,
  { progress, route = INTERNET, patienceMs = 60_000 }: PurgeOptions,
): (earlier: CheckResult[]) => Promise<CheckResult> {
  const target = targetOf(stack, outputs);
  const { hosts, endpoint } = target;

  const findFault = async (): Promise<Failed | undefined> => {
    // Each step sets what its failure would mean.
    let meaning: Failed = {
      code: "not-cached",
      found: "nothing was sent, because the home page is not cached",
      fix: "A deploy may just have purged it. Run this again.",
    };
    try {
      const url = await warmHomePage(route, hosts);
      const sentAt = performance.now();
      const fault = await requestPurge(target, "shoestring-verify", progress);
      if (fault) return fault;

      meaning = {
        code: "still-warm",
        found: `the ${endpoint} purged, but ${url} did not go cold in ${patienceMs / 1000} s`,
        fix: `If it is still warm, the ${endpoint} may purge another zone or other hosts, or a cache rule of yours may change the cache key. Look at the zone's cache rules, and run: ${render(command.upRefresh, stackTarget(stack))}`,
      };
      progress(`Waiting for ${url} to go cold.`);
      await untilCold(route, url, sentAt, patienceMs);
      return undefined;
    } catch (error) {
      return { ...meaning, found: `${meaning.found}: ${foundIn(error)}` };
    }
  };

  return async (earlier) => {
    const fault = earlier.every(({ ok }) => ok)
      ? await findFault()
      : {
          code: "not-sent",
          found: "nothing was sent, because another check failed",
          fix: "Fix that, and run this again.",
        };
    return { name: NAME, ok: !fault, ...fault };
  };
}
