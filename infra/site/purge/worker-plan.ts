// Asks the account what a Worker needs, before anything is created.

import * as pulumi from "@pulumi/pulumi";
import { type Connection, cloudflare, needs, retry } from "../../clouds/cloudflare/api.ts";
import { command } from "../../problems/commands.ts";
import { type Message, say } from "../../problems/message.ts";
import { type Problem, problem } from "../../problems/problem.ts";
import { sentValue } from "../../state/monitor.ts";
import { ApiError, unlessGone } from "../../support/api-error.ts";
import { hasEngine } from "../../support/engine.ts";
import { findScript, WORKERS_READ } from "../cloudflare/script.ts";
import type { History } from "../history.ts";
import type { SiteValues } from "../settings.ts";

/** With the prefix and the site's key, this keeps a name within the 54 characters that workers.dev takes. */
const MAX_DOMAIN_LENGTH = 35;

export interface WorkerPlan {
  accountId: string;
  scriptName: string;
  url: string;
  /** The account has no script of that name. */
  isMissing: boolean;
  problems: Problem[];
  warning?: Message;
}

interface WorkerContext {
  accountId: string;
  /** Tells this site from every other, so a script with it in its name is this site's. */
  siteKey: string;
  history: History;
  connection: Connection;
}

export async function planWorker(values: SiteValues, context: WorkerContext): Promise<WorkerPlan> {
  const { accountId, siteKey, history, connection } = context;
  const domain = values.domain.replaceAll(".", "-").slice(0, MAX_DOMAIN_LENGTH);
  // The key changes when a stack or a component is renamed, and the Worker has to stay.
  const scriptName = history.workerName ?? `purge-${domain}-${siteKey}`;
  const planned = (subdomain: string | undefined, found: Partial<WorkerPlan>): WorkerPlan => ({
    accountId,
    scriptName,
    url: `https://${scriptName}.${subdomain}.workers.dev/`,
    isMissing: false,
    problems: [],
    ...found,
  });
  if (!hasEngine()) return planned("stand-in", {});
  try {
    const [subdomain, script] = await Promise.all([
      findSubdomain(connection, accountId),
      retry(() => findScript(connection, accountId, scriptName)),
    ]);
    const problems = [
      !subdomain &&
        problem(
          "no-workers-subdomain",
          "The Cloudflare account has no workers.dev subdomain, where Netlify would call the purge Worker. Open Workers & Pages in Cloudflare's dashboard, which creates one, and run this again: https://dash.cloudflare.com/?to=/:account/workers-and-pages",
        ),
      (await isDeployingToken(values.purgeToken, connection)) &&
        problem(
          "purge-token-deploys",
          say`purgeToken is the token that deploys, and the Worker must not hold one that can change DNS. Make another with only Zone / Cache Purge, and run: ${command.askSecret("purgeToken")}`,
        ),
    ].filter((found) => found !== false);
    const warning =
      history.workerName && !script
        ? say`The Worker ${scriptName} was deleted outside Pulumi, so deploys are not purged. Only an up with a refresh puts it back. Run: ${command.upRefresh}`
        : undefined;
    return planned(subdomain, { isMissing: !script, problems, warning });
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    return planned(undefined, { problems: [problem("cloudflare-failed", error.message)] });
  }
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
