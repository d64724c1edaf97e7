// All that the command uses of the SDK, so that its bundle can leave out the rest.
export { DeleteBucketCorsCommand, GetBucketCorsCommand, PutBucketCorsCommand, S3Client } from "@aws-sdk/client-s3";
export { defaultProvider } from "@aws-sdk/credential-provider-node";
export { parseKnownFiles } from "@smithy/core/config";
export { NodeHttpHandler } from "@smithy/node-http-handler";

export const loadIniProvider = (): Promise<typeof import("@aws-sdk/credential-provider-ini")> =>
  import("@aws-sdk/credential-provider-ini");
