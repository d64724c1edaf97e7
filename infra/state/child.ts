import { z } from "zod";

/** A child that later runs look for in state. It is created under `nameIn`, so the two cannot drift apart. */
export interface Child<Outputs = unknown> {
  type: string;
  nameIn(component: string): string;
  /** Those that the guards rely on. */
  outputs: z.ZodType<Outputs>;
}

/** For a child of which it only matters whether it is there. */
export const PRESENT = z.object({});

/** `name` is what follows the component's name and a dash, or else makes the whole name from the component's. */
export function child<Outputs>(
  type: string,
  name: string | ((component: string) => string),
  outputs: z.ZodType<Outputs>,
): Child<Outputs> {
  return { type, outputs, nameIn: typeof name === "string" ? (component) => `${component}-${name}` : name };
}
