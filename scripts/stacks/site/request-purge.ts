// Purges through the site's Worker or function, with a delivery that is signed as Netlify would sign it.

import { z } from "zod";
import { command } from "../../../infra/problems/commands.ts";
import { type Message, say } from "../../../infra/problems/message.ts";
import { type Problem, problem } from "../../../infra/problems/problem.ts";
import { render } from "../../../infra/problems/render.ts";
import { stackTarget } from "../../../infra/problems/target.ts";
import { type Failed, failedWith, foundIn } from "../../support/checks.ts";
import { Failure } from "../../support/command.ts";
import { RESTORE_WORKER, sendSigned, untilPurged } from "./queue-status.ts";

/** Longer than the function's own limit of 90 s, most of which its pacing may take. */
const ANSWER_TIMEOUT_MS = 100_000;

const TOKEN_FIX = say`If Cloudflare refused the token, make one with Cache Purge on the zone (with mintPurgeToken, run only the second command): ${command.askSecret("purgeToken")} && ${command.upRefresh}`;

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

/** Throws if the stack cannot purge. */
export function targetOf(stack: string, outputs: unknown): PurgeTarget {
  const { hosts, netlifySiteId, purgeFrom, webhookUrl, webhookSecret } = purgeOutputs.parse(outputs);
  const failure = (message: Message): Failure => new Failure(render(message, stackTarget(stack)));
  if (!webhookUrl)
    throw failure(
      say`The stack ${stack} has purge off, so it has nothing to send a delivery to. Purge in Cloudflare's dashboard, or run: ${command.set("purge", "true")} && ${command.up}`,
    );
  if (!webhookSecret)
    throw failure(
      say`The stack ${stack} lacks the output webhookSecret, which a delivery is signed with. Run: ${command.up}`,
    );
  const endpoint = purgeFrom === "cloudflare" ? "Worker" : "function";
  return { stack, hosts, siteId: netlifySiteId, endpoint, url: webhookUrl, secret: webhookSecret };
}

/** Ends once the purge has. `deploy` is what the logs call it. */
export async function requestPurge(
  target: PurgeTarget,
  deploy: string,
  progress: (line: string) => void,
): Promise<Failed | undefined> {
  const { stack, endpoint } = target;
  progress(
    `Sending one signed delivery. The ${endpoint} may hold it for about ${endpoint === "Worker" ? 15 : 80} s, to pace its purges.`,
  );
  const found = await deliver(target, deploy).catch((error: unknown) =>
    problem(
      "endpoint-unreached",
      `the ${endpoint} did not answer: ${foundIn(error)}`,
      `Check your network, read the ${endpoint}'s log, and run this again.`,
    ),
  );
  return found && failedWith(found, stackTarget(stack));
}

async function deliver({ siteId, endpoint, url, secret }: PurgeTarget, deploy: string): Promise<Problem | undefined> {
  const response = await sendSigned(url, secret, { id: deploy, site_id: siteId }, ANSWER_TIMEOUT_MS);
  const answer = `HTTP ${response.status} ${await response.text()}`;
  if (answer !== "HTTP 200 queued") return problemInAnswer(response.status, answer, endpoint);
  const { error } = await untilPurged(url, secret);
  if (!error) return undefined;
  return problem("purge-failed", `the purge failed: ${error}`, say`The Worker keeps trying. ${TOKEN_FIX}`);
}

/** Quotes only the endpoint's own words: anything else at that address might echo the signature. */
function problemInAnswer(status: number, answer: string, endpoint: PurgeTarget["endpoint"]): Problem | undefined {
  const restore = say`To restore it, run: ${endpoint === "Worker" ? RESTORE_WORKER : command.upRefresh}`;
  switch (answer) {
    case "HTTP 200 purged":
      return undefined;
    case "HTTP 503 purge failed":
      return problem(
        "purge-failed",
        answer,
        say`The purge token is wrong, or Cloudflare's limit on purges is reached. The function's log says which. For the limit, try again in a minute. ${TOKEN_FIX}`,
      );
    case "HTTP 503 not queued":
      return problem(
        "not-queued",
        answer,
        "The Worker could not reach its queue, and its log says why. Run this again.",
      );
    case "HTTP 403 bad signature":
      return problem(
        "wrong-secret",
        answer,
        say`The ${endpoint} holds another secret than the stack's webhookSecret. ${restore}`,
      );
    case "HTTP 200 skipped: another site":
      return problem(
        "wrong-site",
        answer,
        say`The ${endpoint} is set up for another Netlify site than the stack's. ${restore}`,
      );
    default:
      return problem(
        "endpoint-unreached",
        `HTTP ${status}, and not the ${endpoint}'s answer`,
        status === 403 && endpoint === "function"
          ? "Google's own 403 means that Netlify cannot call it either: see grantPublicAccess in docs/stacks/site.md."
          : say`Read the ${endpoint}'s log. If it is gone or was changed, run: ${command.upRefresh}`,
      );
  }
}
