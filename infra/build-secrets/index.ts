import * as gcp from "@pulumi/gcp";
import * as pulumi from "@pulumi/pulumi";
import {
  enableApis,
  grantBuildRoles,
  imageRepository,
  LOG_WRITER,
  serviceAccount,
  sourceBucket,
} from "../clouds/google.ts";
import { shortName } from "../clouds/google-children.ts";
import { guardProject } from "../clouds/google-guard.ts";
import { checkedSecret, parseArgs } from "../config/args.ts";
import { command } from "../problems/commands.ts";
import { say } from "../problems/message.ts";
import { GuardedComponent } from "../state/guarded.ts";
import type { LookUps } from "../state/lookups.ts";
import { mapValues } from "../support/records.ts";
import { complete } from "./build.ts";
import { type Children, STAGING } from "./children.ts";
import type { BuildStep } from "./file/schema.ts";
import { writeBuildFile } from "./file/write.ts";
import { allowDecrypt, createKey, encrypt } from "./kms.ts";
import { isExported } from "./own-names.ts";
import { planBuild, planWarnings } from "./plan.ts";
import { allowAccess, storeSecret } from "./secret-manager.ts";
import { secretValue } from "./secret-rules.ts";
import { buildSecretsSettings, settingWarnings } from "./settings.ts";
import { toTriggerBuild, triggerSource } from "./trigger.ts";

export type { BuildStep } from "./file/schema.ts";

export interface BuildSecretsArgs {
  /** Values by the name that the build knows each by. Required, unless `steps` has its own references. */
  secrets?: Record<string, pulumi.Input<string>>;
  /** Where `secrets` are kept. @default kms */
  secretStore?: "kms" | "secret-manager";
  /** The secrets to pass as `--build-arg`, which leaves them in the image's history. @default none: all are mounts */
  buildArgs?: string[];
  /** @default app */
  imageName?: string;
  /** @default Dockerfile */
  dockerfile?: string;
  /** Steps, or the text of a cloudbuild.yaml. `$_IMAGE` in them is the image's full name. @default one `docker build` */
  steps?: BuildStep[] | string;
  /** Values by name, such as `_STAGE`. They win over those in `steps`. @default none */
  substitutions?: Record<string, string>;
  /** More roles for the build's account, on the whole project. @default none */
  roles?: string[];
  /** @default the build's own, or one hour */
  timeoutSeconds?: number;
  /** For builds, images and sources. @default us-central1 */
  region?: string;
  /** A KMS key's full name. @default a new key, which stays at destroy */
  existingKey?: pulumi.Input<string>;
  /** @default no rotation */
  rotationDays?: number;
  /** `owner/name` of a repository connected the 1st gen way, to build on each push. @default no trigger */
  githubRepository?: string;
  /** Where `githubRepository` was connected. @default global */
  triggerLocation?: string;
  /** The full name of a 2nd gen repository, to build on each push. @default no trigger */
  connectedRepository?: string;
  /** @default main */
  branch?: string;
  /** The staging buckets of a lost state, to deploy a second build beside. @default none */
  deployBeside?: string[];
}

const APIS = ["artifactregistry", "cloudbuild", "iam", "logging", "storage"];

const STALE = "Your build file is an export that is now out of date. Export the output cloudbuildYaml over it again.";

const IS_STALE: LookUps<(exported: string | undefined, generated: string) => boolean> = {
  live: (exported, generated) => exported?.trim() !== generated.trim(),
  // Mocks make up other names and ciphertexts on every run.
  offline: () => false,
};

const MOVE = say`To move, deploy a second stack (${command.stackInit("build-secrets.new")}) in the new project, switch to its cloudbuild.yaml, and destroy this one.`;

const SECOND = {
  what: "key and staging bucket",
  otherwise:
    "Otherwise, to use the first key again, set existingKey to the kmsKeyName of your cloudbuild.yaml, and then go on as below.",
};

/** Secrets in Cloud KMS or Secret Manager, and a Cloud Build definition that uses them. */
export class BuildSecrets extends GuardedComponent {
  /** Empty if no secret needs a key. */
  readonly keyName: pulumi.Output<string>;
  readonly account: gcp.serviceaccount.Account;
  readonly repository: gcp.artifactregistry.Repository;
  readonly trigger?: gcp.cloudbuild.Trigger;
  /** Without a tag. Each build tags it with its own id. */
  readonly image: pulumi.Output<string>;
  /** Holds no value of `secrets`, so it is safe to commit. */
  readonly cloudbuildYaml: pulumi.Output<string>;
  readonly submitCommand: pulumi.Output<string>;

  constructor(name: string, args: BuildSecretsArgs, opts?: pulumi.ComponentResourceOptions) {
    const values = parseArgs(buildSecretsSettings, args, `BuildSecrets ${name}`);
    super("shoestring:index:BuildSecrets", name, opts, {
      guard: (scope, stored) =>
        guardProject(scope, stored, {
          howToMove: MOVE,
          bucket: STAGING,
          second: SECOND,
          deployBeside: values.deployBeside,
        }),
    });
    const { scope } = this;
    const planned = planBuild(values);
    scope.warn([...planWarnings(planned, values, values.roles), ...settingWarnings(values)]);
    const { adapted, file } = planned;
    const { region } = values;
    const secrets = mapValues(values.secrets ?? {}, (value, key) =>
      checkedSecret(value, secretValue, `The secret ${key}`),
    );
    const store = planned.secrets.length > 0 ? values.secretStore : undefined;
    const apis = [
      ...APIS,
      ...(store === "kms" ? ["cloudkms"] : []),
      ...(store === "secret-manager" || adapted.references.length > 0 ? ["secretmanager"] : []),
    ];
    const prefix = shortName(name);
    const children = { ...enableApis(scope, apis), prefix };

    this.keyName = pulumi.output(
      store === "kms" ? (values.existingKey ?? createKey(children, values.rotationDays)) : "",
    );
    // The default build account may hold no roles, or far too many.
    this.account = serviceAccount(children, `${prefix}-account`, "Builds with KMS secrets");
    const lifecycleRules = [{ action: { type: "Delete" }, condition: { age: 7 } }];
    const staging = sourceBucket(children, STAGING.nameIn(name), { location: region.toUpperCase(), lifecycleRules });
    // The bucket gets a new suffix with each new region, so this never meets a repository left behind.
    const repositoryId = staging.name.apply((bucket) => bucket.replace(/-staging(?=-\w+$)/, "-images"));
    // Something may be running these images, so neither destroy nor a new region deletes them.
    this.repository = imageRepository(
      children,
      `${name}-images`,
      { region, repositoryId, keepCount: 10, keepDays: 30 },
      { retainOnDelete: true },
    );
    const stored = Object.entries(store === "secret-manager" ? secrets : {}).map(([env, value]) =>
      storeSecret(children, env, value, this.account),
    );
    const grants = [
      ...(store === "kms" ? [allowDecrypt(children, this.keyName, this.account)] : []),
      ...stored.flatMap(({ ready }) => ready),
      ...allowAccess(children, adapted, this.account),
      ...this.#grantRoles(children, staging, values.roles),
    ];

    const { project, name: accountName } = this.account;
    this.image = pulumi.interpolate`${this.repository.registryUri}/${values.imageName}`;
    const deployed = pulumi.output({
      image: this.image,
      repository: this.repository.registryUri,
      serviceAccount: accountName,
      encrypted: store === "kms" ? encrypt(children, this.keyName, secrets) : undefined,
      stored: stored.map(({ reference }) => reference),
    });
    const completed = deployed.apply((known) => complete(adapted, known));
    this.cloudbuildYaml = completed.apply(({ build, reword }) => writeBuildFile(build, file, reword));
    const isStale = scope.lookUps(IS_STALE);
    if (isExported(file.build))
      this.cloudbuildYaml.apply((text) => scope.warn(isStale(file.document?.text, text) ? [STALE] : []));
    this.submitCommand = pulumi.interpolate`gcloud builds submit . --config=cloudbuild.yaml --project=${project} --region=${region} --service-account=${accountName} --gcs-source-staging-dir=gs://${staging.name}/source`;

    const source = triggerSource(values);
    this.trigger =
      source &&
      new gcp.cloudbuild.Trigger(
        `${prefix}-trigger`,
        { ...source, serviceAccount: accountName, build: completed.apply(({ build }) => toTriggerBuild(build).build) },
        scope.replaceable({ dependsOn: grants }),
      );
    scope.finish();
  }

  #grantRoles({ scope, afterApis }: Children, staging: gcp.storage.Bucket, roles: string[]): pulumi.Resource[] {
    const { name } = scope;
    const opts = scope.deletedFirst(afterApis);
    const { project, member } = this.account;
    return [
      new gcp.storage.BucketIAMMember(
        `${name}-may-read-source`,
        { bucket: staging.name, member, role: "roles/storage.objectViewer" },
        opts,
      ),
      ...grantBuildRoles(scope, name, this.account, this.repository),
      // A second grant of the same role would take the first with it when it goes.
      ...roles
        .filter((role) => role !== LOG_WRITER)
        .map((role) => new gcp.projects.IAMMember(`${name}-has-${role}`, { project, member, role }, opts)),
    ];
  }
}
