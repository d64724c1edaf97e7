import type { OnGoogle } from "../clouds/google.ts";
import { bucketFor } from "../clouds/google-children.ts";

/** How a component names its children, and what they wait for. */
export interface Children extends OnGoogle {
  /** For a child whose generated name has to be short. */
  prefix: string;
}

export const STAGING = bucketFor("staging");
