// The children of a CORS policy that later runs look for in state.
import { z } from "zod";
import { child } from "../state/child.ts";

const placed = z.object({ bucket: z.string(), region: z.string().optional() });

export type Placed = z.output<typeof placed>;

export const BUCKET = child("aws:s3/bucket:Bucket", "bucket", placed);
export const EXISTING_RULES = child("aws:s3/bucketCorsConfiguration:BucketCorsConfiguration", "existing-rules", placed);
