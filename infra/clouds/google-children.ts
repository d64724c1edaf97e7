// How the stacks name what they have on Google Cloud. This loads without Google's SDK.
import { createHash } from "node:crypto";
import { z } from "zod";
import { type Child, child } from "../state/child.ts";

/** A prefix that leaves auto-naming room within Google's strictest rule: 30 lower-case characters for an account. */
export function shortName(name: string): string {
  return /^[a-z][a-z0-9-]{0,9}$/.test(name) ? name : `x${createHash("sha256").update(name).digest("hex").slice(0, 9)}`;
}

export const apiFor = (api: string): Child<{ project: string }> =>
  child("gcp:projects/service:Service", `api-${api}`, z.object({ project: z.string() }));

/** Enabling APIs is the first thing that a component does in a project, so these are also deleted last. */
export const FIRST_API = apiFor("iam");

export const bucketFor = (purpose: string): Child<{ name: string }> =>
  child("gcp:storage/bucket:Bucket", (name) => `${shortName(name)}-${purpose}`, z.object({ name: z.string() }));
