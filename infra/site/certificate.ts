import { readFileSync } from "node:fs";
import * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
import * as tls from "@pulumi/tls";
import type { Scope } from "../state/scope.ts";
import { packagePath } from "../support/project.ts";
import { withUnixLineEnds } from "../support/text.ts";
import { CERTIFICATE } from "./children.ts";
import { NetlifyCertificate, type NetlifyDomain } from "./netlify/resources.ts";
import { MAX_WAIT_SECONDS, secondsLeft } from "./record-plan.ts";
import type { SiteValues } from "./settings.ts";
import type { ZonePlan } from "./zone.ts";

interface Certificate {
  certificate: pulumi.Output<string>;
  key: pulumi.Output<string>;
  chain: string;
}

/** Netlify cannot renew its own certificate behind a proxy. This one lasts 15 years, and only Cloudflare trusts it. */
function createOriginCertificate(scope: Scope, hosts: string[]): Certificate {
  const { name } = scope;
  const hostnames = hosts.toSorted();
  const key = new tls.PrivateKey(`${name}-origin-key`, { algorithm: "RSA", rsaBits: 2048 }, scope.replaceable());
  const request = new tls.CertRequest(
    `${name}-origin-request`,
    { privateKeyPem: key.privateKeyPem, dnsNames: hostnames, subject: { commonName: hostnames[0]?.slice(-64) } },
    scope.replaceable(),
  );
  const { certificate } = new cloudflare.OriginCaCertificate(
    `${name}-origin-certificate`,
    { csr: request.certRequestPem, hostnames, requestType: "origin-rsa", requestedValidity: 5475 },
    // The API reorders hostnames, which would replace it after every refresh; a real change shows in the request.
    // Deleting it revokes it for good, while Netlify goes on serving it.
    scope.replaceable({ ignoreChanges: ["hostnames"], retainOnDelete: true }),
  );
  // On Windows, `pulumi new` gives the file CRLF, which would show as a change on every other machine.
  const root = withUnixLineEnds(readFileSync(packagePath("infra/site/origin-ca-root.pem"), "utf8"));
  return { certificate, key: key.privateKeyPem, chain: root.slice(root.indexOf("-----BEGIN")) };
}

/**
 * Strict TLS needs a certificate on Netlify before DNS points there. But where browsers reach Netlify directly, it has
 * one that they trust, and that has to stay until they all come through Cloudflare. `createDns` is told which it is.
 */
export function installCertificate(
  scope: Scope,
  values: SiteValues,
  { hosts, records: plans }: ZonePlan,
  domain: NetlifyDomain,
  createDns: (dependsOn: pulumi.Input<pulumi.Resource[]>) => cloudflare.DnsRecord[],
): { records: cloudflare.DnsRecord[]; installed: pulumi.Resource[] } {
  if (values.originCertificate === "off") return { records: createDns([domain]), installed: [] };
  const wasDirect = plans.some(({ origin }) => origin.wasDirect);
  const isDnsFirst = domain.hadCertificate.apply((had) => wasDirect || had);
  const records: cloudflare.DnsRecord[] = createDns(
    isDnsFirst.apply((first) => (first ? [domain] : [domain, certificate])),
  );
  // From when each record last changed, so that an interrupted wait goes on where it was.
  const longestWait = (changed: string[]): number =>
    Math.min(MAX_WAIT_SECONDS, Math.max(...plans.map(({ origin }, index) => secondsLeft(origin, changed[index]))));
  const waitSeconds = isDnsFirst.apply((first) =>
    first ? pulumi.all(records.map(({ modifiedOn }) => modifiedOn)).apply(longestWait) : pulumi.output(0),
  );
  const certificate = new NetlifyCertificate(
    CERTIFICATE.nameIn(scope.name),
    {
      site: values.netlifySite,
      siteId: domain.siteId,
      teamId: domain.teamId,
      hosts,
      ...createOriginCertificate(scope, hosts),
      replace: values.originCertificate === "replace",
      waitSeconds,
    },
    scope.replaceable({ dependsOn: isDnsFirst.apply((first) => (first ? records : [])) }),
  );
  return { records, installed: [certificate] };
}
