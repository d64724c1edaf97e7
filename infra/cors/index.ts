import * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import { onAws, type Tagged } from "../clouds/aws-account.ts";
import { tagsFrom } from "../clouds/aws-tags.ts";
import { parseArgs } from "../config/args.ts";
import { GuardedComponent } from "../state/guarded.ts";
import { reclaiming, type Scope } from "../state/scope.ts";
import { BUCKET, EXISTING_RULES } from "./children.ts";
import { type Findings, guardBucket } from "./guard.ts";
import type { CorsRule } from "./rule.ts";
import { type CorsValues, corsSettings, planRules } from "./settings.ts";

export type { CorsRule } from "./rule.ts";

/** Give either `origins`, with the arguments that refine it, or `rules`. */
export interface CorsPolicyArgs {
  /** The sites that may use the bucket, as `https://example.com`. */
  origins?: string[];
  /** Methods and headers for a common job. @default none */
  preset?: "read" | "upload";
  /** Added to the preset's. @default the preset's, or GET and HEAD */
  methods?: string[];
  /** Request headers that the browser may send. @default the preset's, or none */
  headers?: string[];
  /** Response headers that a script may read, added to the preset's. @default the preset's, or none */
  expose?: string[];
  /** How long a browser may remember a preflight. @default the preset's, or 5 */
  maxAgeSeconds?: number;
  /** Whole rules, or their text in any dialect that set-cors reads. */
  rules?: CorsRule[] | string;
  /** The new bucket's name. @default the component's name with a random suffix */
  bucketName?: pulumi.Input<string>;
  /** A bucket to put the rules on. They stay there at destroy. @default a new private bucket */
  existingBucket?: string;
  /** The name of `existingBucket` again, to confirm that the rules it has now are replaced. */
  overwriteRulesOn?: string;
  /** The stack's own name, to take back the bucket of a lost state. @default none */
  takeOverFrom?: string;
  /** The buckets of a lost state, to deploy a second one beside. @default none */
  deployBeside?: string[];
}

/** What browsers assume when a preflight says nothing. The provider would send 0, which forbids remembering it. */
const DEFAULT_MAX_AGE_SECONDS = 5;

/** CORS rules on a new private S3 bucket, or on one that exists. */
export class CorsPolicy extends GuardedComponent<Findings & Tagged> {
  /** Absent with `existingBucket`. */
  readonly bucket?: aws.s3.Bucket;
  readonly configuration: aws.s3.BucketCorsConfiguration;
  readonly rules: CorsRule[];

  constructor(name: string, args: CorsPolicyArgs, opts?: pulumi.ComponentResourceOptions) {
    const values = parseArgs(corsSettings, args, `CorsPolicy ${name}`);
    const guarding = onAws(name, opts, {
      kind: "cors",
      tagActions: values.existingBucket === undefined ? ["s3:PutBucketTagging", "s3:TagResource"] : [],
      async guard(scope, stored) {
        const found = await guardBucket(scope, values, stored);
        scope.notes.hasOwnName = Boolean(values.bucketName ?? found.bucketName);
        return found;
      },
    });
    super("shoestring:index:CorsPolicy", name, opts, guarding);
    const { scope, findings } = this;
    const { rules, warnings } = planRules(values);
    scope.warn(warnings);
    this.rules = rules;
    const corsRules = rules.map((rule) => ({ ...rule, maxAgeSeconds: rule.maxAgeSeconds ?? DEFAULT_MAX_AGE_SECONDS }));

    if (values.existingBucket === undefined) {
      this.bucket = createPrivateBucket(scope, values, findings);
      this.configuration = new aws.s3.BucketCorsConfiguration(
        `${name}-rules`,
        { bucket: this.bucket.bucket, corsRules },
        // They go with the bucket. Deleted first, they would be missing from a bucket that S3 then refuses to delete.
        scope.replaceable({ retainOnDelete: true }),
      );
    } else {
      this.configuration = new aws.s3.BucketCorsConfiguration(
        EXISTING_RULES.nameIn(name),
        { bucket: values.existingBucket, corsRules },
        // The provider's delete removes every rule and restores none.
        scope.replaceable({ retainOnDelete: true }),
      );
    }
    findings.then(() => scope.finish());
  }
}

function createPrivateBucket(
  scope: Scope,
  { bucketName, takeOverFrom }: CorsValues,
  findings: Promise<Findings & Tagged>,
): aws.s3.Bucket {
  const reclaimed = findings.then((found) => (found.isReclaimed ? found.bucketName : undefined));
  const name = BUCKET.nameIn(scope.name);
  const bucket = new aws.s3.Bucket(
    name,
    { bucket: bucketName ?? findings.then((found) => found.bucketName), tags: tagsFrom(findings)(name) },
    scope.precious(
      { because: "its objects would not move", unlessNew: bucketName ? ["bucket"] : [] },
      takeOverFrom ? reclaiming(reclaimed) : {},
    ),
  );
  new aws.s3.BucketPublicAccessBlock(
    `${scope.name}-private`,
    {
      bucket: bucket.bucket,
      blockPublicAcls: true,
      blockPublicPolicy: true,
      ignorePublicAcls: true,
      restrictPublicBuckets: true,
    },
    // Like the rules, it goes with the bucket.
    scope.replaceable({ retainOnDelete: true }),
  );
  return bucket;
}
