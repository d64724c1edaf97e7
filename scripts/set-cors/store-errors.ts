import { explainPolicyDenial, isPolicyDenial } from "../../infra/clouds/aws-denial.ts";
import { isRecord } from "../../infra/support/records.ts";
import { firstLineOf, printable, quote } from "../../infra/support/text.ts";
import { isVirtualHosted } from "../stacks/cors/bucket-url.ts";
import { Failure } from "../support/command.ts";
import { explainNetworkError, proxyFor } from "../support/network.ts";
import { isR2 } from "./store-options.ts";

export type Operation = "read" | "write";

export const RENEW_SESSION =
  "Get new temporary keys the way you got these, or remove the session token (AWS_SESSION_TOKEN) if the keys are permanent.";

export interface Answer {
  code: string;
  message: string;
  /** Absent when the store never answered. */
  status?: number;
  server: string;
  /** Where the store says the bucket is. */
  region?: string;
}

export class StoreFailure extends Failure {
  readonly answer: Answer;

  constructor(message: string, answer: Answer) {
    super(message);
    this.answer = answer;
  }

  /** The keys lack this one permission, and may have others. */
  get isDenial(): boolean {
    return this.answer.code === "AccessDenied" && !isPolicyDenial(this.answer.message);
  }

  /** What answered is not the bucket, so a write would land somewhere else. */
  get isWrongPlace(): boolean {
    return /^(NoSuchBucket|NoSuchKey|NotS3)$/.test(this.answer.code);
  }

  /** After a time-out or a server error, the write may have gone through. */
  get changedNothing(): boolean {
    const { code, status } = this.answer;
    if (code === "NoCredentials") return true;
    return status !== undefined && status >= 300 && (status < 500 || status === 501);
  }
}

function textAt(value: unknown, ...path: string[]): string | undefined {
  const found = path.reduce((inner, key) => (isRecord(inner) ? inner[key] : undefined), value);
  return typeof found === "string" || typeof found === "number" ? String(found) : undefined;
}

export function answerOf(error: unknown): Answer {
  const status = textAt(error, "$metadata", "httpStatusCode") ?? textAt(error, "$response", "statusCode");
  const region = textAt(error, "$response", "headers", "x-amz-bucket-region") ?? textAt(error, "Region");
  const said = firstLineOf(error);
  return {
    code: printable(textAt(error, "code") ?? textAt(error, "name") ?? ""),
    // A denial names its cause last, after two ARNs.
    message: printable(said.slice(0, isPolicyDenial(said) ? 2000 : 300)),
    status: status === undefined ? undefined : Number(status),
    server: textAt(error, "$response", "headers", "server") ?? "",
    region: region && /^[\w-]+$/.test(region) ? region : undefined,
  };
}

/** The codes are those of Tencent, Alibaba, Huawei, Volcengine and CoreWeave. */
export function refusesPathStyle({ code, message }: Answer): boolean {
  return (
    /^((PathStyle|SecondLevel)DomainForbidden|VirtualHostDomainRequired|InvalidPathAccess|PathStyleRequestNotAllowed)$/.test(
      code,
    ) || /virtual[- ]host(ed)?([- ]style | domain)|path[- ]style (request|url|access|address)/i.test(message)
  );
}

/** For a request that the store never answered. */
export function explainSilence(error: unknown, url: string, mayNeedPathStyle: boolean): StoreFailure {
  const answer = answerOf(error);
  const isAboutName = /^(ENOTFOUND|ERR_TLS_CERT_ALTNAME_INVALID)$/.test(answer.code);
  const hint =
    mayNeedPathStyle && isAboutName
      ? " If the store has no host name for each bucket, set addressing_style to path."
      : "";
  return new StoreFailure(explainNetworkError(error, new URL(url), "--endpoint").message + hint, answer);
}

export function explain(
  answer: Answer,
  operation: Operation,
  bucket: string,
  endpoint: string | undefined,
): StoreFailure {
  return new StoreFailure(advice(answer, operation, bucket, endpoint), answer);
}

function advice(answer: Answer, operation: Operation, bucket: string, endpoint: string | undefined): string {
  const { code, message, status = 0, server, region } = answer;
  const store = endpoint ?? "AWS";
  if (refusesPathStyle(answer)) {
    const fix = isVirtualHosted(bucket, endpoint, "virtual")
      ? "Give the store's own address as --endpoint, and set addressing_style to virtual in the AWS profile."
      : "That takes an endpoint that is no IP address, and a name of lower-case letters, digits and hyphens, without dots.";
    return `${store} wants ${quote(bucket)} in the host name, not in the path (${code}). ${fix}`;
  }
  if (/^(ExpiredToken|TokenRefreshRequired|InvalidToken)$/.test(code))
    return `${store} says that the session token ${code === "InvalidToken" ? "is not valid" : "has expired"} (${code}). ${RENEW_SESSION}`;
  if (code === "NoSuchBucket")
    return `The bucket ${quote(bucket)} does not exist on ${store} (NoSuchBucket). Check its name and --endpoint.`;
  if (/^(InvalidAccessKeyId|SignatureDoesNotMatch)$/.test(code)) {
    return `${store} does not accept the keys (${code}). Check the key id and secret, and that they belong to this store.`;
  }
  if (code === "NoSuchKey")
    return `${store} took the bucket for an object (NoSuchKey). Leave the bucket's name out of --endpoint.`;
  if (code === "RequestTimeTooSkewed")
    return `This computer's clock is too far from that of ${store} (${code}). Set it right.`;
  if (isR2(store) && (status === 401 || status === 403)) {
    return `R2 refused (${code}). CORS needs an "Admin Read & Write" token; one for objects or a single bucket is not enough.`;
  }
  const denial = explainPolicyDenial(message, region, "Use a bucket in that region, and pass it as --region.");
  if (denial)
    return `${code}: cannot ${operation} the CORS rules of ${quote(bucket)}. ${denial}\n  AWS said: ${message}`;
  if (code === "AccessDenied") {
    return `AccessDenied: these keys may not ${operation} the CORS rules of ${quote(bucket)}. They need s3:${operation === "read" ? "Get" : "Put"}BucketCORS.`;
  }
  if (operation === "write" && (code === "NotImplemented" || (/minio/i.test(server) && code === "MalformedXML"))) {
    return `${store} has no CORS rules for single buckets (${code}). MinIO's community edition has one setting for the whole server: MINIO_API_CORS_ALLOW_ORIGIN.`;
  }
  if (/B2 Native/i.test(message) || (/backblazeb2\.com$/.test(store) && /native/i.test(message))) {
    return `Backblaze B2 refuses S3 rules while the bucket has native ones. Save those, then remove them in its console or with: b2 bucket update --cors-rules '[]' ${bucket}`;
  }
  if (status >= 300 && status < 400)
    return `${store} redirects ${quote(bucket)} ${region ? `to the region ${region}` : "elsewhere"} (${code}). Pass the bucket's own --region or --endpoint.`;
  if (status < 300 || /^(Unknown|Error|SyntaxError)$/.test(code)) {
    const proxy = endpoint && proxyFor(new URL(endpoint));
    return `${store} gave an answer that is not S3's (HTTP ${status}). Check --endpoint${proxy ? `, and whether the proxy in ${proxy.name} answered in its place` : ""}.`;
  }
  // Ceph sends no message, for which the SDK puts in a word of its own.
  return `${store} refused to ${operation} the rules: ${code} (HTTP ${status})${message === "UnknownError" ? "" : `, ${message}`}`;
}
