// Middleware for the places where S3-compatible stores differ from what the SDK expects.
import { createHash } from "node:crypto";
import { Readable } from "node:stream";
import { isRecord } from "../../infra/support/records.ts";
import type { GetBucketCorsCommand, S3Client } from "./sdk.ts";

/** Every S3-compatible store takes Content-MD5, and many refuse the SDK's newer checksums. */
export function sendMd5Only(client: S3Client): void {
  client.middlewareStack.add(
    (next) => (args) => {
      const { request } = args;
      if (isRecord(request) && isRecord(request.headers) && typeof request.body === "string") {
        const kept = Object.entries(request.headers).filter(([name]) => !/^x-amz-(sdk-)?checksum-/i.test(name));
        request.headers = {
          ...Object.fromEntries(kept),
          "content-md5": createHash("md5").update(request.body).digest("base64"),
        };
      }
      return next(args);
    },
    { step: "build", priority: "low" },
  );
}

/** Some stores say "no rules" with a 204 or an empty list. Once parsed, that looks like any other server's page. */
export function treatEmptyAsNoRules(command: GetBucketCorsCommand): GetBucketCorsCommand {
  command.middlewareStack.add(
    (next) => async (args) => {
      const result = await next(args);
      const { response } = result;
      if (!isRecord(response) || !(response.body instanceof Readable)) return result;
      const body = Buffer.concat(await response.body.toArray());
      response.body = body;
      const isEmptyList = /<CORSConfiguration[^>]*(\/>|>\s*<\/CORSConfiguration>)\s*$/.test(body.toString());
      if (response.statusCode === 204 || (response.statusCode === 200 && isEmptyList))
        throw Object.assign(new Error("There are no rules."), { name: "NoSuchCORSConfiguration" });
      return result;
    },
    { step: "deserialize", priority: "low" },
  );
  return command;
}
