// What a Cloudflare account has for a Worker.
import * as pulumi from "@pulumi/pulumi";
import { type Connection, cloudflare, needs, retry } from "../../clouds/cloudflare/api.ts";
import { sentValue } from "../../state/monitor.ts";
import { unlessGone } from "../../support/api-error.ts";
import { findScript, WORKERS_READ } from "../cloudflare/script.ts";
import type { SiteValues } from "../settings.ts";

export interface WorkerAccount {
  /** Under workers.dev. */
  subdomain?: string;
  hasScript: boolean;
  /** The purge token is the one that this run signs in with. */
  isDeployingToken: boolean;
}

export async function findWorkerAccount(
  accountId: string,
  scriptName: string,
  purgeToken: SiteValues["purgeToken"],
  connection: Connection,
): Promise<WorkerAccount> {
  const [subdomain, script] = await Promise.all([
    findSubdomain(connection, accountId),
    retry(() => findScript(connection, accountId, scriptName)),
  ]);
  return { subdomain, hasScript: Boolean(script), isDeployingToken: await isDeployingToken(purgeToken, connection) };
}

/** The provider has no look-up for this. */
async function findSubdomain(connection: Connection, accountId: string): Promise<string | undefined> {
  const call = { method: "GET", path: `/accounts/${accountId}/workers/subdomain`, ifDenied: needs(WORKERS_READ) };
  return (await unlessGone(retry(() => cloudflare<{ subdomain?: string }>(connection, call))))?.subdomain;
}

async function isDeployingToken(token: SiteValues["purgeToken"], { apiToken }: Connection): Promise<boolean> {
  const given = await sentValue(pulumi.output(token));
  return typeof given === "string" && given.trim() === (apiToken ?? process.env.CLOUDFLARE_API_TOKEN)?.trim();
}
