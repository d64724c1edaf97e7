import { randomBytes } from "node:crypto";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  CreateBucketCommand,
  DeleteBucketCorsCommand,
  PutBucketCorsCommand,
  PutObjectCommand,
  S3Client,
} from "@aws-sdk/client-s3";
import { startCeph } from "./ceph.ts";

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";

/** The owner's keys are those that s3rver insists on. */
export const USERS = {
  owner: { accessKeyId: "S3RVER", secretAccessKey: "S3RVER" },
  guest: { accessKeyId: "GUEST", secretAccessKey: "guest-secret" },
};

export const keysOf = (user) => ({
  AWS_ACCESS_KEY_ID: USERS[user].accessKeyId,
  AWS_SECRET_ACCESS_KEY: USERS[user].secretAccessKey,
  AWS_EC2_METADATA_DISABLED: "true",
});

/** Ceph, which checks signatures and policies, or else s3rver, which checks neither. */
export async function startS3Server() {
  if (existsSync("/usr/bin/radosgw") && process.env.SHOESTRING_S3 !== "s3rver")
    return { ...(await startCeph(USERS)), isCeph: true };
  if (process.env.SHOESTRING_S3 === "ceph")
    throw new Error("Ceph is required: install radosgw, ceph-mon and ceph-osd.");
  const { default: S3rver } = await import("s3rver");
  const directory = mkdtempSync(join(tmpdir(), "s3rver-"));
  const server = new S3rver({ address: "127.0.0.1", port: 0, silent: true, directory });
  const { port } = await server.run();
  const stop = async () => {
    await server.close();
    rmSync(directory, { recursive: true, force: true });
  };
  return { endpoint: `http://127.0.0.1:${port}`, stop, isCeph: false };
}

export function ownerClient(endpoint) {
  return new S3Client({
    endpoint,
    region: "us-east-1",
    credentials: USERS.owner,
    forcePathStyle: true,
    requestChecksumCalculation: "WHEN_REQUIRED",
  });
}

export async function createBucket(client) {
  const Bucket = `b-${randomBytes(6).toString("hex")}`;
  await client.send(new CreateBucketCommand({ Bucket }));
  return Bucket;
}

export function putRules(client, Bucket, CORSRules) {
  return client.send(
    CORSRules.length > 0
      ? new PutBucketCorsCommand({ Bucket, CORSConfiguration: { CORSRules } })
      : new DeleteBucketCorsCommand({ Bucket }),
  );
}

/** A new bucket with these rules and one public object. Gives the object's path. */
export async function bucketWithObject(client, rules, more = {}) {
  const object = { Bucket: await createBucket(client), Key: "photo.png" };
  await client.send(new PutObjectCommand({ ...object, Body: "hello", ACL: "public-read", ...more }));
  await putRules(client, object.Bucket, rules);
  return { object, bucket: object.Bucket, path: `/${object.Bucket}/${object.Key}` };
}
