// The stack's secrets in Secret Manager, and access to those that are there already.
import * as gcp from "@pulumi/gcp";
import * as pulumi from "@pulumi/pulumi";
import { accountSecret, SECRET_ACCESSOR } from "../clouds/google.ts";
import type { Adapted } from "./build.ts";
import type { Children } from "./children.ts";
import { locate, type ManagedSecret, type Reference } from "./references.ts";

export function storeSecret(
  children: Children,
  env: string,
  secretData: pulumi.Output<string>,
  account: gcp.serviceaccount.Account,
): { reference: pulumi.Output<Reference>; ready: pulumi.Resource[] } {
  const { secretId, version, grant } = accountSecret(children, `${children.prefix}-secret-${env}`, secretData, account);
  return {
    // Not pinned, so that a new value needs no new build file. Its version is made before the old one is destroyed.
    reference: pulumi.output({
      versionName: pulumi.interpolate`projects/${account.project}/secrets/${secretId}/versions/latest`,
      env,
    }),
    ready: [version, grant],
  };
}

/**
 * Names a grant the same however its project is spelt. Under a new name, Pulumi would make the grant again and then
 * delete the old one, which is the same grant. A project's number is most often that of the stack's own project.
 */
function labelled(secrets: ManagedSecret[]): Map<string, ManagedSecret> {
  const own = new pulumi.Config("gcp").get("project");
  const isOwn = ({ project }: ManagedSecret): boolean => project === undefined || project === own;
  const labels = new Map(secrets.filter(isOwn).map((secret) => [secret.secretId, secret]));
  for (const secret of secrets.filter((other) => !isOwn(other))) {
    const { secretId, project = "" } = secret;
    const mayBeOwn = /^\d+$/.test(project) && (labels.get(secretId) ?? secret).project === project;
    labels.set(mayBeOwn ? secretId : `${secretId}.${project}`, secret);
  }
  return labels;
}

/** One grant for each secret, however many of its versions the build reads. */
export function allowAccess(
  { scope, afterApis }: Children,
  { build, references }: Adapted,
  account: gcp.serviceaccount.Account,
): pulumi.Resource[] {
  const grants = labelled(references.flatMap(({ versionName }) => locate(versionName, build.substitutions) ?? []));
  return [...grants].map(
    ([label, { secretId, project = account.project }]) =>
      new gcp.secretmanager.SecretIamMember(
        `${scope.name}-may-access-${label}`,
        { secretId, project, member: account.member, role: SECRET_ACCESSOR },
        scope.deletedFirst(afterApis),
      ),
  );
}
