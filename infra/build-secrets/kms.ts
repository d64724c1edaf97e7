// The stack's secrets as ciphertexts, which go into the build file.
import * as gcp from "@pulumi/gcp";
import * as pulumi from "@pulumi/pulumi";
import { labelsOf } from "../clouds/google.ts";
import { mapValues } from "../support/records.ts";
import type { Deployed } from "./build.ts";
import type { Children } from "./children.ts";

/** Gives the key's full name. */
export function createKey(
  { scope, prefix, afterApis }: Children,
  rotationDays: number | undefined,
): pulumi.Output<string> {
  const opts = scope.precious({ because: "every cloudbuild.yaml that you exported needs this key" }, afterApis);
  // Both outlive destroy, so a fixed name would be taken at the next up. Being global, they ignore a new region.
  const ring = new gcp.kms.KeyRing(`${prefix}-ring`, { location: "global" }, opts);
  const key = new gcp.kms.CryptoKey(
    `${prefix}-key`,
    {
      keyRing: ring.id,
      labels: labelsOf(scope.name),
      rotationPeriod: rotationDays === undefined ? undefined : `${rotationDays * 86_400}s`,
      // The default schedules every version for destruction, and with them every cloudbuild.yaml ever written.
      deletionPolicy: "ABANDON",
    },
    opts,
  );
  return key.id;
}

export function allowDecrypt(
  { scope, afterApis }: Children,
  cryptoKeyId: pulumi.Output<string>,
  { member }: gcp.serviceaccount.Account,
): pulumi.Resource {
  const role = "roles/cloudkms.cryptoKeyDecrypter";
  return new gcp.kms.CryptoKeyIAMMember(
    `${scope.name}-may-decrypt`,
    { cryptoKeyId, member, role },
    scope.deletedFirst(afterApis),
  );
}

export function encrypt(
  { scope, afterApis }: Children,
  cryptoKey: pulumi.Output<string>,
  secrets: Record<string, pulumi.Output<string>>,
): pulumi.Output<Deployed["encrypted"]> {
  const secretEnv = mapValues(secrets, (plaintext, secret) =>
    pulumi.unsecret(
      new gcp.kms.SecretCiphertext(
        `${scope.name}-secret-${secret}`,
        { cryptoKey, plaintext },
        scope.replaceable(afterApis),
      ).ciphertext,
    ),
  );
  return pulumi.output({ kmsKeyName: cryptoKey, secretEnv });
}
