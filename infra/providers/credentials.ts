// Destroy and refresh run no program, and so no guard. This resource depends on all the others of its component, so
// the engine deletes it first, and its delete fails unless the credentials can finish the job.
import type { dynamic } from "@pulumi/pulumi";
import { wrongAccount } from "../clouds/aws-denial.ts";
import { cloudflare, needs, retry } from "../clouds/cloudflare/api.ts";
import { findSite, type SiteRef } from "../site/netlify/api.ts";
import { ApiError } from "../support/api-error.ts";
import { messageOf, printable } from "../support/text.ts";
import { differs } from "./lifecycle.ts";
import { askPlugin, type Plugin } from "./plugin.ts";
import { type Connected, connectionOf } from "./stack-config.ts";

export interface Probe {
  method: string;
  path: string;
}

export interface CredentialsInputs extends Connected {
  aws?: { account: string; plugin: Plugin };
  google?: Plugin;
  /** Calls that change nothing, by the permission that each one needs. */
  cloudflare?: Record<string, Probe>;
  netlify?: SiteRef;
}

const wordsOf = (error: unknown): string => printable(messageOf(error).replace(/\s+/g, " ").trim());

async function awsProblem({ aws }: CredentialsInputs): Promise<string | undefined> {
  if (!aws) return undefined;
  try {
    const caller = (await askPlugin(aws.plugin, "aws:index/getCallerIdentity:getCallerIdentity"))?.accountId;
    return typeof caller === "string" && caller !== aws.account ? wrongAccount(caller, aws.account) : undefined;
  } catch (error) {
    return `Sign in to the stack's AWS account, ${aws.account}. AWS's provider said: ${wordsOf(error)}`;
  }
}

async function googleProblem({ google }: CredentialsInputs): Promise<string | undefined> {
  if (!google) return undefined;
  return askPlugin(google, "gcp:organizations/getClientConfig:getClientConfig").then(
    () => undefined,
    (error: unknown) => `Sign in to Google Cloud: gcloud auth login --update-adc. Its provider said: ${wordsOf(error)}`,
  );
}

/** A call that is allowed fails too, as invalid or as not found. */
function cloudflareProblems(inputs: CredentialsInputs): Promise<string | undefined>[] {
  return Object.entries(inputs.cloudflare ?? {}).map(([permission, call]) =>
    retry(() => cloudflare(connectionOf(inputs), { ...call, body: {}, ifDenied: needs(permission) })).then(
      () => undefined,
      (error: unknown) =>
        error instanceof ApiError && [400, 404, 415, 422].includes(error.status ?? 0) ? undefined : messageOf(error),
    ),
  );
}

async function netlifyProblem({ netlify }: CredentialsInputs): Promise<string | undefined> {
  return netlify && findSite(netlify).then(() => undefined, messageOf);
}

async function stopFor(verdict: string, findings: Promise<string | undefined>[]): Promise<void> {
  const problems = new Set((await Promise.all(findings)).filter(Boolean));
  if (problems.size > 0) throw new ApiError([verdict, ...problems].join("\n  "));
}

export const provider: dynamic.ResourceProvider<CredentialsInputs, CredentialsInputs> = {
  diff: async (_id, olds, news) => ({ changes: differs(olds, news, ["aws", "google", "cloudflare", "netlify"]) }),
  create: async (inputs) => ({ id: "credentials", outs: inputs }),
  update: async (_id, _olds, news) => ({ outs: news }),
  // The engine reads the other resources all the same. AWS's provider refuses those reads, without naming the account.
  async read(id, props = {}) {
    await stopFor("The stack's AWS resources were not refreshed.", [awsProblem(props)]);
    return { id, props };
  },
  delete: (_id, props) =>
    stopFor("Nothing was deleted, because these credentials could not finish the job.", [
      awsProblem(props),
      googleProblem(props),
      ...cloudflareProblems(props),
      netlifyProblem(props),
    ]),
};
