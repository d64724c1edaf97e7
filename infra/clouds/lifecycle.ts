// What the dynamic providers share.
import { isDeepStrictEqual } from "node:util";
import type { dynamic } from "@pulumi/pulumi";
import { ApiError } from "../support/api-error.ts";

/** A provider's `check`, which also runs in previews. `findProblem` gives the reason to stop, if any. */
export function guard<Inputs>(
  findProblem: (news: Inputs, olds: Partial<Inputs>) => Promise<string | undefined>,
): (olds: Inputs, news: Inputs) => Promise<dynamic.CheckResult<Inputs>> {
  return async (olds, news) => {
    const reason = await findProblem(news, olds).catch((error: unknown) => {
      if (error instanceof ApiError) return error.message;
      throw error;
    });
    return { inputs: news, failures: reason ? [{ property: "", reason }] : [] };
  };
}

/** List `__provider`, the provider's own code, if it has a delete: that runs what is stored. */
export function differs(olds: object, news: object, keys: string[]): boolean {
  return keys.some((key) => !isDeepStrictEqual(Reflect.get(olds, key), Reflect.get(news, key)));
}

/** What `read` gives for something that no longer exists. */
export const GONE = { id: "" };
