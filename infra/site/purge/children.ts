// The function's children that later runs look for in state.
import { z } from "zod";
import { bucketFor, shortName } from "../../clouds/google-children.ts";
import { child } from "../../state/child.ts";

export const functionName = (component: string): string => `${shortName(component)}-purge`;

export const FUNCTION = child(
  "gcp:cloudfunctionsv2/function:Function",
  functionName,
  z.object({ state: z.string().nullish() }),
);

export const BUILT = child(
  "pulumi:index:Stash",
  (component) => `${functionName(component)}-built`,
  z.object({ input: z.object({ id: z.string(), settingsDigest: z.string() }) }),
);

export const SOURCE_BUCKET = bucketFor("purge-source");

export const ARCHIVE = child(
  "gcp:storage/bucketObject:BucketObject",
  (component) => `${functionName(component)}-archive`,
  z.object({ name: z.string() }),
);
