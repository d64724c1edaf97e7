// What the two stacks on Google Cloud share.
import * as gcp from "@pulumi/gcp";
import type * as pulumi from "@pulumi/pulumi";
import { identityOf } from "../state/lost.ts";
import type { Scope } from "../state/scope.ts";
import { apiFor } from "./google-children.ts";

/** A component's scope, and the APIs that what it makes on Google Cloud has to wait for. */
export interface OnGoogle {
  scope: Scope;
  afterApis: pulumi.CustomResourceOptions;
}

/** Switches APIs on, and leaves them on at destroy because other things in the project may use them. */
export function enableApis(scope: Scope, apis: string[]): OnGoogle {
  const dependsOn = apis.map(
    (api) =>
      new gcp.projects.Service(
        apiFor(api).nameIn(scope.name),
        { service: `${api}.googleapis.com`, disableOnDestroy: false },
        scope.replaceable(),
      ),
  );
  return { scope, afterApis: { dependsOn } };
}

/** They say whose a resource is, and need no permission beyond that to create it. */
export function labelsOf(component: string): Record<string, string> {
  const asLabel = (text: string): string =>
    text
      .toLowerCase()
      .replace(/[^\w-]/g, "_")
      .slice(0, 63);
  return Object.fromEntries(
    Object.entries(identityOf(component)).map(([key, value]) => [`shoestring-${key}`, asLabel(value)]),
  );
}

export function serviceAccount(
  { scope, afterApis }: OnGoogle,
  name: string,
  displayName: string,
): gcp.serviceaccount.Account {
  const because = "a new account has another address, which your own grants and files do not name";
  return new gcp.serviceaccount.Account(name, { displayName }, scope.precious({ because }, afterApis));
}

/** A Docker repository that keeps its newest images, and deletes the rest once they are old enough. */
export function imageRepository(
  { scope, afterApis }: OnGoogle,
  name: string,
  {
    region,
    keepCount,
    keepDays,
    repositoryId,
  }: { region: string; keepCount: number; keepDays: number; repositoryId: pulumi.Input<string> },
  more?: pulumi.CustomResourceOptions,
): gcp.artifactregistry.Repository {
  const cleanupPolicies = [
    { id: "delete-old", action: "DELETE", condition: { tagState: "ANY", olderThan: `${keepDays * 86_400}s` } },
    { id: "keep-newest", action: "KEEP", mostRecentVersions: { keepCount } },
  ];
  return new gcp.artifactregistry.Repository(
    name,
    {
      repositoryId,
      location: region,
      format: "DOCKER",
      cleanupPolicyDryRun: false,
      cleanupPolicies,
      labels: labelsOf(scope.name),
    },
    scope.precious({ because: "it holds images", unlessNew: ["location", "repositoryId"] }, { ...afterApis, ...more }),
  );
}

/** A private bucket for source archives, which can always be made again. */
export function sourceBucket(
  { scope, afterApis }: OnGoogle,
  name: string,
  args: Pick<gcp.storage.BucketArgs, "location" | "lifecycleRules">,
): gcp.storage.Bucket {
  return new gcp.storage.Bucket(
    name,
    {
      ...args,
      uniformBucketLevelAccess: true,
      publicAccessPrevention: "enforced",
      forceDestroy: true,
      labels: labelsOf(scope.name),
    },
    scope.precious(
      { because: "other resources and commands have its name in theirs", unlessNew: ["location"] },
      afterApis,
    ),
  );
}

export const SECRET_ACCESSOR = "roles/secretmanager.secretAccessor";

/** A secret in Secret Manager with one version, which the account may read. */
export function accountSecret(
  { scope, afterApis }: OnGoogle,
  name: string,
  secretData: pulumi.Output<string>,
  { project, member }: gcp.serviceaccount.Account,
): { secretId: pulumi.Output<string>; version: gcp.secretmanager.SecretVersion; grant: pulumi.CustomResource } {
  const { id, secretId } = new gcp.secretmanager.Secret(
    name,
    { replication: { auto: {} }, labels: labelsOf(scope.name) },
    scope.precious({ because: "a new secret has another name, which what reads it does not know" }, afterApis),
  );
  return {
    secretId,
    version: new gcp.secretmanager.SecretVersion(`${name}-version`, { secret: id, secretData }, scope.replaceable()),
    grant: new gcp.secretmanager.SecretIamMember(
      `${name}-access`,
      { project, member, secretId, role: SECRET_ACCESSOR },
      scope.deletedFirst(),
    ),
  };
}

export const LOG_WRITER = "roles/logging.logWriter";

/** What every build needs: to write its log and to push its image. */
export function grantBuildRoles(
  scope: Scope,
  name: string,
  { project, member }: gcp.serviceaccount.Account,
  repository: gcp.artifactregistry.Repository,
): pulumi.CustomResource[] {
  return [
    new gcp.projects.IAMMember(`${name}-may-log`, { project, member, role: LOG_WRITER }, scope.deletedFirst()),
    new gcp.artifactregistry.RepositoryIamMember(
      `${name}-may-push`,
      {
        project,
        member,
        location: repository.location,
        repository: repository.repositoryId,
        role: "roles/artifactregistry.writer",
      },
      scope.deletedFirst(),
    ),
  ];
}
