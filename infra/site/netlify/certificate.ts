// Uploads a certificate. Netlify has no call to remove one, so there is no delete.

import { setTimeout as sleep } from "node:timers/promises";
import type { dynamic } from "@pulumi/pulumi";
import { command } from "../../problems/commands.ts";
import { say } from "../../problems/message.ts";
import { type Problem, problem } from "../../problems/problem.ts";
import { differs, GONE, guard } from "../../providers/lifecycle.ts";
import { withUnixLineEnds } from "../../support/text.ts";
import { findSite, netlify, type Site, type SiteRef, siteNamed } from "./api.ts";
import { installedOn, isLeftOver } from "./installed.ts";

export interface CertificateInputs extends SiteRef {
  site: string;
  hosts: string[];
  certificate: string;
  key: string;
  chain: string;
  replace: boolean;
  /** How long to wait before the first upload. */
  waitSeconds: number;
}

/** An earlier release stored the chain with the line ends of the checkout that deployed it. */
const needsUpload = (olds: CertificateInputs, news: CertificateInputs): boolean =>
  differs(olds, news, ["siteId", "certificate", "key"]) ||
  withUnixLineEnds(olds.chain) !== withUnixLineEnds(news.chain);

async function upload(inputs: CertificateInputs): Promise<CertificateInputs> {
  // In the body, where Netlify's own Terraform client has them: a key in a URL ends up in logs.
  await netlify("POST", `/sites/${inputs.siteId}/ssl`, {
    certificate: inputs.certificate,
    key: inputs.key,
    ca_certificates: inputs.chain,
  });
  return inputs;
}

export async function findCertificateProblem(site: Site, name: string, hosts: string[]): Promise<Problem | undefined> {
  const others = [
    site.custom_domain,
    ...(site.domain_aliases ?? []),
    site.branch_deploy_custom_domain,
    site.deploy_preview_custom_domain,
  ].filter((domain) => domain && !hosts.includes(domain));
  const fix = say`To keep the certificate, run: ${command.set("originCertificate", "off")}\n  To go ahead, run: ${command.set("originCertificate", "replace")}`;
  if (others.length > 0)
    return problem(
      "certificate-shared",
      say`A Netlify site has one certificate, and replacing that of ${name} would break HTTPS on ${others.join(", ")}. List those that are in the same Cloudflare zone in aliases. ${fix}`,
    );
  const installed = await installedOn(site.id);
  return installed?.custom && !isLeftOver(installed, hosts)
    ? problem(
        "custom-certificate",
        say`The Netlify site ${name} has a custom certificate, which could not be put back. ${fix}`,
      )
    : undefined;
}

export const provider: dynamic.ResourceProvider<CertificateInputs, CertificateInputs> = {
  check: guard(async ({ site: name, hosts, replace }, olds) => {
    if (replace || olds.site === name) return undefined;
    const site = await siteNamed(name);
    // With the same id, the site has only been renamed.
    return site.id === olds.siteId ? undefined : findCertificateProblem(site, name, hosts);
  }),
  diff: async (_id, olds, news) => ({ changes: needsUpload(olds, news) || differs(olds, news, ["teamId"]) }),
  async create(inputs) {
    if (inputs.waitSeconds > 0)
      console.log(`Waiting ${inputs.waitSeconds} s for browsers to forget Netlify's own address.`);
    await sleep(inputs.waitSeconds * 1000);
    return { id: inputs.siteId, outs: await upload(inputs) };
  },
  async read(id, props) {
    const current = props && (await findSite(props)) && (await installedOn(props.siteId));
    return current && current.custom !== false ? { id, props } : GONE;
  },
  update: async (_id, olds, news) => ({ outs: needsUpload(olds, news) ? await upload(news) : news }),
};
