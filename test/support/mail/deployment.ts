// A mail stack on the real AWS provider, and on Cloudflare's where the test project has it.
import { afterAll, expect } from "vitest";
import { SesApi } from "../providers/ses-api.ts";
import { realDeployment } from "../real-providers.ts";
import { serveDns } from "./dns.ts";

export function mailDeployment(changes = {}, prepare = () => {}, stack = "mail") {
  const self = realDeployment(stack, ["aws", "cloudflare"], changes, async (sandbox) => {
    const [ses, dns] = [await new SesApi().start(), await serveDns(() => sandbox.cloudflare.records)];
    Object.assign(sandbox.env, { AWS_ENDPOINT_URL_SESV2: ses.url, MAIL_DNS_SERVER: dns.address });
    Object.assign(self, { ses, dns, zone: sandbox.cloudflare });
    await prepare(self);
  });
  afterAll(() => Promise.all([self.ses?.close(), self.dns?.close()]));

  /** The command fails with `message`, cleanly, and changes nothing in SES or the zone. */
  self.refuses = async (message, command = "up", ...flags) => {
    const holdings = () => structuredClone([self.zone.records, self.ses.writes()]);
    const before = holdings();
    await self.expectRefusal(message, command, ...flags);
    expect(holdings()).toEqual(before);
  };

  /** moto checks no signature, and the project has no client for IAM or CloudWatch. Gives the values of `field`. */
  self.ask = async (service, query, field) => {
    const response = await fetch(self.moto.url, {
      method: "POST",
      headers: { authorization: `AWS4-HMAC-SHA256 Credential=moto/20260101/us-east-1/${service}/aws4_request` },
      body: new URLSearchParams(query),
    });
    const values = (await response.text()).matchAll(new RegExp(`<${field}>([^<]*)<`, "g"));
    return [...values].map(([, value]) => decodeURIComponent(value.replace(/&quot;|&#34;/g, '"')));
  };
  self.users = async () => (await self.ask("iam", { Action: "ListUsers" }, "UserName")).sort();
  self.keysOf = (UserName) => self.ask("iam", { Action: "ListAccessKeys", UserName }, "AccessKeyId");
  self.statementsOf = async (UserName) => {
    const [PolicyName] = await self.ask("iam", { Action: "ListUserPolicies", UserName }, "member");
    const [policy] = await self.ask("iam", { Action: "GetUserPolicy", UserName, PolicyName }, "PolicyDocument");
    return JSON.parse(policy).Statement;
  };
  return self;
}
