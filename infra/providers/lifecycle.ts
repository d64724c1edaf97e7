// What the dynamic providers share.

import { isDeepStrictEqual } from "node:util";
import type { dynamic } from "@pulumi/pulumi";
import { type Problem, problem, renderProblem } from "../problems/problem.ts";
import { ApiError } from "../support/api-error.ts";
import { messageOf } from "../support/text.ts";
import { providerTarget } from "./target.ts";

/** A provider's `check`, which also runs in previews. `findProblem` gives the reason to stop, if any. */
export function guard<Inputs>(
  findProblem: (news: Inputs, olds: Partial<Inputs>) => Promise<Problem | undefined>,
): (olds: Inputs, news: Inputs) => Promise<dynamic.CheckResult<Inputs>> {
  return async (olds, news) => {
    const found = await findProblem(news, olds).catch((error: unknown) => {
      if (error instanceof ApiError) return problem("call-failed", error.message);
      throw error;
    });
    return { inputs: news, failures: found ? [{ property: "", reason: renderProblem(found, providerTarget()) }] : [] };
  };
}

export function differs(olds: object, news: object, keys: string[]): boolean {
  return keys.some((key) => !isDeepStrictEqual(Reflect.get(olds, key), Reflect.get(news, key)));
}

/** What `read` gives for something that no longer exists. */
export const GONE = { id: "" };

/** For a create whose write may have been carried out. The engine stores the resource, so destroy still takes it. */
export function halfMade(id: string, properties: object): (error: unknown) => never {
  return (error) => {
    const message = messageOf(error);
    throw Object.assign(new ApiError(message), { id, properties, reasons: [message] });
  };
}
