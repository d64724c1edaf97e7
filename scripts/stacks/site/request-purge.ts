// Purges through the site's Worker or function, with a delivery that is signed as Netlify would sign it.
import { z } from "zod";
import { printable, shellWord } from "../../../infra/support/text.ts";
import { foundIn } from "../../support/checks.ts";
import { Failure } from "../../support/command.ts";
import { sendSigned, untilPurged } from "./queue-status.ts";

/** Longer than the function's own limit of 90 s, most of which its pacing may take. */
const ANSWER_TIMEOUT_MS = 100_000;

/** A refresh does not see that a Worker's bindings were edited. */
export const RESTORE_WORKER = "up --replace '**::site-worker'";

export interface Fault {
  found: string;
  fix: string;
}

const purgeOutputs = z.object({
  hosts: z.array(z.string()),
  netlifySiteId: z.string(),
  purgeFrom: z.string().optional(),
  webhookUrl: z.string().optional(),
  webhookSecret: z.string().optional(),
});

export interface PurgeTarget {
  stack: string;
  hosts: string[];
  siteId: string;
  endpoint: "Worker" | "function";
  url: string;
  secret: string;
}

export const pulumiCommand = (words: string, stack: string): string => `pulumi ${words} --stack ${shellWord(stack)}`;

/** Throws if the stack cannot purge. */
export function targetOf(stack: string, outputs: unknown): PurgeTarget {
  const { hosts, netlifySiteId, purgeFrom, webhookUrl, webhookSecret } = purgeOutputs.parse(outputs);
  const up = pulumiCommand("up", stack);
  if (!webhookUrl)
    throw new Failure(
      `The stack ${stack} has purge off, so it has nothing to send a delivery to. Purge in Cloudflare's dashboard, or run: ${pulumiCommand("config set purge true", stack)} && ${up}`,
    );
  if (!webhookSecret)
    throw new Failure(`The stack ${stack} lacks the output webhookSecret, which a delivery is signed with. Run: ${up}`);
  const endpoint = purgeFrom === "cloudflare" ? "Worker" : "function";
  return { stack, hosts, siteId: netlifySiteId, endpoint, url: webhookUrl, secret: webhookSecret };
}

/** Ends once the purge has. `deploy` is what the logs call it. */
export async function requestPurge(
  target: PurgeTarget,
  deploy: string,
  progress: (line: string) => void,
): Promise<Fault | undefined> {
  const { stack, siteId, endpoint, url, secret } = target;
  progress(
    `Sending one signed delivery. The ${endpoint} may hold it for about ${endpoint === "Worker" ? 15 : 80} s, to pace its purges.`,
  );
  try {
    const response = await sendSigned(url, secret, { id: deploy, site_id: siteId }, ANSWER_TIMEOUT_MS);
    const answer = `HTTP ${response.status} ${await response.text()}`;
    if (answer !== "HTTP 200 queued") return faultInAnswer(response.status, answer, target);
    const { error } = await untilPurged(url, secret);
    if (!error) return undefined;
    return { found: printable(`the purge failed: ${error}`), fix: `The Worker keeps trying. ${tokenFix(stack)}` };
  } catch (error) {
    return {
      found: `the ${endpoint} did not answer: ${foundIn(error)}`,
      fix: `Check your network, read the ${endpoint}'s log, and run this again.`,
    };
  }
}

function tokenFix(stack: string): string {
  return `If Cloudflare refused the token, make one with Cache Purge on the zone (with mintPurgeToken, run only the second command): ${pulumiCommand("config set --secret purgeToken", stack)} && ${pulumiCommand("up --refresh", stack)}`;
}

/** Quotes only the endpoint's own words: anything else at that address might echo the signature. */
function faultInAnswer(status: number, answer: string, { stack, endpoint }: PurgeTarget): Fault | undefined {
  const refresh = pulumiCommand("up --refresh", stack);
  const restore = `To restore it, run: ${endpoint === "Worker" ? pulumiCommand(RESTORE_WORKER, stack) : refresh}`;
  switch (answer) {
    case "HTTP 200 purged":
      return undefined;
    case "HTTP 503 purge failed":
      return {
        found: answer,
        fix: `The purge token is wrong, or Cloudflare's limit on purges is reached. The function's log says which. For the limit, try again in a minute. ${tokenFix(stack)}`,
      };
    case "HTTP 503 not queued":
      return { found: answer, fix: "The Worker could not reach its queue, and its log says why. Run this again." };
    case "HTTP 403 bad signature":
      return { found: answer, fix: `The ${endpoint} holds another secret than the stack's webhookSecret. ${restore}` };
    case "HTTP 200 skipped: another site":
      return { found: answer, fix: `The ${endpoint} is set up for another Netlify site than the stack's. ${restore}` };
    default:
      return {
        found: `HTTP ${status}, and not the ${endpoint}'s answer`,
        fix:
          status === 403 && endpoint === "function"
            ? "Google's own 403 means that Netlify cannot call it either: see grantPublicAccess in docs/stacks/site.md."
            : `Read the ${endpoint}'s log. If it is gone or was changed, run: ${refresh}`,
      };
  }
}
