// Tells the handlers which stack their fixes are for. The SDK passes on no URN, and the engine sets no variable.
// So the program sends it along with the inputs, and `check` takes it out again before anything is compared or stored.
import { NO_STACK, stackTarget, type Target } from "../problems/target.ts";

export const STACK_INPUT = "__stack";

let target = NO_STACK;

/** The engine checks a resource before it creates or updates it. A destroy or a refresh checks none, and has no target. */
export const providerTarget = (): Target => target;

/** Gives the resource's real inputs. */
export function takeTarget({ [STACK_INPUT]: stack, ...inputs }: Record<string, unknown>): Record<string, unknown> {
  if (typeof stack === "string") target = stackTarget(stack);
  return inputs;
}
