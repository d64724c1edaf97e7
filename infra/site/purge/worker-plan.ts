// Decides whether the account has what a Worker needs, before anything is created.

import { command } from "../../problems/commands.ts";
import { type Message, say } from "../../problems/message.ts";
import { type Problem, problem } from "../../problems/problem.ts";
import { ApiError } from "../../support/api-error.ts";
import type { SiteLookUps } from "../direct-lookups.ts";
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
  lookUps: SiteLookUps;
}

export async function planWorker(values: SiteValues, context: WorkerContext): Promise<WorkerPlan> {
  const { accountId, siteKey, history, lookUps } = context;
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
  try {
    const { subdomain, hasScript, isDeployingToken } = await lookUps.worker(accountId, scriptName, values.purgeToken);
    const problems = [
      !subdomain &&
        problem(
          "no-workers-subdomain",
          "The Cloudflare account has no workers.dev subdomain, where Netlify would call the purge Worker. Open Workers & Pages in Cloudflare's dashboard, which creates one, and run this again: https://dash.cloudflare.com/?to=/:account/workers-and-pages",
        ),
      isDeployingToken &&
        problem(
          "purge-token-deploys",
          say`purgeToken is the token that deploys, and the Worker must not hold one that can change DNS. Make another with only Zone / Cache Purge, and run: ${command.askSecret("purgeToken")}`,
        ),
    ].filter((found) => found !== false);
    const warning =
      history.workerName && !hasScript
        ? say`The Worker ${scriptName} was deleted outside Pulumi, so deploys are not purged. Only an up with a refresh puts it back. Run: ${command.upRefresh}`
        : undefined;
    return planned(subdomain, { isMissing: !hasScript, problems, warning });
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    return planned(undefined, { problems: [problem("cloudflare-failed", error.message)] });
  }
}
