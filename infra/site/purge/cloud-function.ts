// The function and all that it needs in a brand-new project.
import * as gcp from "@pulumi/gcp";
import { getVersion } from "@pulumi/gcp/utilities.js";
import * as pulumi from "@pulumi/pulumi";
import { Sleep } from "@pulumiverse/time";
import {
  accountSecret,
  enableApis,
  grantBuildRoles,
  imageRepository,
  labelsOf,
  type OnGoogle,
  serviceAccount,
  sourceBucket,
} from "../../clouds/google.ts";
import { stackSettings } from "../../clouds/provider-settings.ts";
import type { Scope } from "../../state/scope.ts";
import type { Stored } from "../../state/stored.ts";
import { mapValues } from "../../support/records.ts";
import { FIRST_OBJECT_NAME, type FunctionSource, objectNameOf } from "./archive.ts";
import { buildAttempt, recordBuild } from "./build-record.ts";
import { ARCHIVE, functionName, SOURCE_BUCKET } from "./children.ts";
import type { Endpoint, EndpointSettings } from "./endpoint.ts";

const APIS = [
  "artifactregistry",
  "cloudbuild",
  "cloudfunctions",
  "eventarc",
  "iam",
  "logging",
  "pubsub",
  "run",
  "secretmanager",
  "storage",
];

export interface FunctionSpec extends EndpointSettings {
  region: string;
  source: FunctionSource;
  isPublic: boolean;
}

interface Context extends OnGoogle {
  name: string;
  region: string;
}

export function createFunction(scope: Scope, spec: FunctionSpec, stored: Stored): Endpoint {
  const name = functionName(scope.name);
  const context = { ...enableApis(scope, APIS), name, region: spec.region };
  if (!scope.parent.getProvider("gcp:index:Provider"))
    scope.destroyAlsoNeeds({ google: { name: "gcp", version: getVersion(), keys: Object.keys(stackSettings("gcp")) } });
  const build = createBuild(context, {
    ...spec.source,
    objectName: objectNameOf(spec.source, stored.child(ARCHIVE)?.name),
  });
  const account = serviceAccount(context, `${name}-run`, "Runs the cache purge function");
  const secrets = Object.entries(spec.secrets).map(([key, value]) => storeSecret(context, key, value, account));

  const grants = [...build.grants, ...secrets.map(({ grant }) => grant)];
  // Grants take minutes to apply, and a build that starts too soon fails. A grant's id names its role, its member
  // and what it is on. Unlike Sleep's own `triggers`, this option replaces nothing when it first appears.
  const wait = new Sleep(
    `${name}-iam-wait`,
    { createDuration: "120s" },
    scope.replaceable({ dependsOn: grants, replacementTrigger: pulumi.jsonStringify(grants.map(({ id }) => id)) }),
  );
  const service = {
    serviceAccountEmail: account.email,
    // One instance sees every delivery, so it can pace them. Taking several at once needs a whole CPU.
    minInstanceCount: 0,
    maxInstanceCount: 1,
    maxInstanceRequestConcurrency: 80,
    availableCpu: "1",
    availableMemory: "256Mi",
    timeoutSeconds: 90,
    // Google adds LOG_EXECUTION_ID by itself, which would otherwise show as a change.
    environmentVariables: { ...spec.variables, LOG_EXECUTION_ID: "true" },
    secretEnvironmentVariables: secrets.map(({ reference }) => reference),
  };
  const attempt = buildAttempt([build.config, service], stored);
  // In both halves, because the provider sends only a half that changed.
  const mark = { BUILD_ATTEMPT: attempt.id };
  const purge = new gcp.cloudfunctionsv2.Function(
    name,
    {
      location: spec.region,
      labels: labelsOf(scope.name),
      buildConfig: { ...build.config, environmentVariables: mark },
      serviceConfig: { ...service, environmentVariables: { ...service.environmentVariables, ...mark } },
    },
    // A failed change is made again in place: see build-record.ts. Google would rebuild it for a new label.
    { ...scope.replaceable({ dependsOn: wait, ignoreChanges: ["labels"] }), replaceOnChanges: undefined },
  );
  recordBuild(scope, attempt, purge);
  if (!spec.isPublic) return { url: purge.url, ready: purge };
  // The grant belongs on the Cloud Run service. One on the function does not open it.
  const grant = new gcp.cloudrunv2.ServiceIamMember(
    `${name}-public`,
    {
      project: purge.project,
      location: purge.location,
      name: purge.name,
      role: "roles/run.invoker",
      member: "allUsers",
    },
    scope.deletedFirst(),
  );
  return { url: purge.url, ready: grant };
}

function createBuild(
  context: Context,
  source: FunctionSource,
): { config: gcp.types.input.cloudfunctionsv2.FunctionBuildConfig; grants: pulumi.CustomResource[] } {
  const { scope, name, region } = context;
  // In new organisations the default build account has no roles.
  const account = serviceAccount(context, `${name}-build`, "Builds the cache purge function");
  const kept = { region, repositoryId: account.accountId, keepCount: 2, keepDays: 1 };
  const repository = imageRepository(context, `${name}-images`, kept);
  const bucket = sourceBucket(context, SOURCE_BUCKET.nameIn(scope.name), { location: region.toUpperCase() });
  const archive = new gcp.storage.BucketObject(
    ARCHIVE.nameIn(scope.name),
    {
      bucket: bucket.name,
      name: source.objectName,
      source: new pulumi.asset.AssetArchive(mapValues(source.files, (text) => new pulumi.asset.StringAsset(text))),
    },
    scope.deletedFirst({ ignoreChanges: source.objectName === FIRST_OBJECT_NAME ? ["source"] : [] }),
  );
  // The build reads a copy in a bucket of Google's, which does not exist yet.
  const expression = bucket.name.apply((own) =>
    ["gcf-v2-sources-", "gcf-v2-uploads-", "run-sources-", own]
      .map((prefix) => `resource.name.startsWith("projects/_/buckets/${prefix}")`)
      .join(" || "),
  );
  const mayRead = new gcp.projects.IAMMember(
    `${name}-may-read-source`,
    {
      project: account.project,
      member: account.member,
      role: "roles/storage.objectViewer",
      condition: { title: "Function sources", expression },
    },
    scope.deletedFirst(),
  );
  return {
    grants: [mayRead, ...grantBuildRoles(scope, name, account, repository)],
    config: {
      runtime: "nodejs24",
      entryPoint: "purge",
      serviceAccount: account.name,
      dockerRepository: pulumi.interpolate`projects/${account.project}/locations/${region}/repositories/${repository.repositoryId}`,
      source: { storageSource: { bucket: bucket.name, object: archive.name } },
    },
  };
}

function storeSecret(
  context: Context,
  key: string,
  secretData: pulumi.Output<string>,
  account: gcp.serviceaccount.Account,
): {
  grant: pulumi.CustomResource;
  reference: gcp.types.input.cloudfunctionsv2.FunctionServiceConfigSecretEnvironmentVariable;
} {
  const label = `${context.name}-${key.toLowerCase().replaceAll("_", "-")}`;
  const { secretId, version, grant } = accountSecret(context, label, secretData, account);
  // Pinned, so that a new value makes a new revision.
  return { grant, reference: { key, projectId: account.project, secret: secretId, version: version.version } };
}
