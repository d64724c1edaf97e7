// The same schemas, applied to a component's arguments.
import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { Refusal } from "../problems/refusal.ts";
import type { Settings } from "./settings.ts";

export function parseArgs<Values>(settings: Settings<Values>, args: object, owner: string): Values {
  const { values, problems } = settings.parse({ ...args });
  if (!problems) return values;
  const lines = problems.map(({ key, message }) => `  ${key}: ${message}`);
  throw new Refusal("invalid-arguments", `${owner} has invalid arguments:\n${lines.join("\n")}`);
}

/** Marks a value secret and validates it once it is known. The error never holds the value. */
export function checkedSecret(
  value: pulumi.Input<string>,
  schema: z.ZodType<string>,
  label: string,
): pulumi.Output<string> {
  return pulumi.secret(value).apply((known) => {
    const result = schema.safeParse(known);
    if (result.success) return result.data;
    throw new Refusal("invalid-secret", `${label} ${result.error.issues.map((issue) => issue.message).join(" and ")}.`);
  });
}
