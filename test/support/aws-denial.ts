// AWS's denials, from loopback.
import { request as send } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { serve } from "../../scripts/support/loopback.ts";

export const POLICY_DENIAL =
  "User: arn:aws:iam::123456789012:user/me is not authorized to perform this action with an explicit deny in a service control policy";
export const EXPLAINED = /held to one region.*us-east-2, eu-north-1 or ap-southeast-2[\s\S]*organisation/;

export const ec2Denial = (message) => ({
  status: 403,
  body: `<Response><Errors><Error><Code>UnauthorizedOperation</Code><Message>${message}</Message></Error></Errors></Response>`,
});

const s3Denial = (message) => ({
  status: 403,
  body: `<Error><Code>AccessDenied</Code><Message>${message}</Message></Error>`,
});

function forward(to, { method, url, headers, body }) {
  // S3 Control's requests come by proxy, with a host before the path.
  const path = url.replace(/^http:\/\/[^/]+/, "");
  return new Promise((resolve, reject) => {
    send(to + path, { method, headers }, async (answer) =>
      resolve({ status: answer.statusCode, headers: answer.headers, body: await text(answer) }),
    )
      .on("error", reject)
      .end(body);
  });
}

/** For this test, `answer(request, pass)` comes between a `realDeployment` and moto, whose answer `pass()` gives. */
export async function intercept({ sandbox, moto }, answer) {
  const server = await serve((request) => answer(request, () => forward(moto.url, request)));
  Object.assign(sandbox.env, { AWS_ENDPOINT_URL: server.url, HTTP_PROXY: server.url });
  onTestFinished(() => {
    Object.assign(sandbox.env, moto.env);
    return server.close();
  });
  return server;
}

/** For this test, a `realDeployment` reaches moto only where `deny(region, request)` gives no message. */
export function inFrontOf(deployed, deny) {
  return intercept(deployed, (request, pass) => {
    const [, region, service] = /\/\d{8}\/([\w-]+)\/([\w-]+)\//.exec(request.headers.authorization) ?? [];
    // AWS's policy for one-region accounts leaves these alone in us-east-1, the list of buckets included.
    const exempt = /^(sts|iam)$/.test(service) || (service === "s3" && /^\/(\?x-id=ListBuckets)?$/.test(request.url));
    const message = !exempt && deny(region, request);
    if (!message) return pass();
    return service === "ec2" ? ec2Denial(message) : s3Denial(message);
  });
}
