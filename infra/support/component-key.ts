import { createHash } from "node:crypto";
import { getProject, getStack } from "@pulumi/pulumi";

/** Tells one component from every other, for what is in a cloud and not in state. */
export function componentKey(name: string, serves: unknown): string {
  const identity = JSON.stringify([getProject(), getStack(), name, serves]);
  return createHash("sha256").update(identity).digest("hex").slice(0, 12);
}
