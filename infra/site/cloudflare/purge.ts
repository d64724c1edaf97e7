// One purge at the end of an up that changed what is cached. It uses the purge token, and so proves it.
import { setTimeout as sleep } from "node:timers/promises";
import type { dynamic } from "@pulumi/pulumi";
import { cloudflare, retry } from "../../clouds/cloudflare/api.ts";
import { differs } from "../../providers/lifecycle.ts";
import { type Connected, connectionOf } from "../../providers/stack-config.ts";
import { ApiError } from "../../support/api-error.ts";

export interface PurgeInputs extends Connected {
  zoneId: string;
  selector: object;
  token: string;
  isMinted: boolean;
  /** A change here means that cached pages may be wrong. */
  cached: string[];
  /** Purges even if nothing changed. */
  isDue?: boolean;
}

const REASONS = ["zoneId", "selector", "token", "cached"];
const NEW_TOKEN_PAUSE_MS = 5000;

const isDue = (olds: PurgeInputs, news: PurgeInputs): boolean => news.isDue || differs(olds, news, REASONS);

async function purge(inputs: PurgeInputs): Promise<void> {
  const { zoneId, selector, token, isMinted } = inputs;
  const fix = isMinted ? "Run pulumi up --refresh" : "Run pulumi config set --secret purgeToken, then pulumi up";
  const call = (): Promise<unknown> =>
    cloudflare(
      // The deploying credentials must not stand in for the token.
      { baseUrl: connectionOf(inputs).baseUrl, apiToken: token, apiKey: "", email: "" },
      {
        method: "POST",
        path: `/zones/${zoneId}/purge_cache`,
        body: selector,
        ifDenied: `The purge token needs the permission Zone / Cache Purge on this zone, or deploys will not show. ${fix}`,
      },
    );
  await retry(call).catch(async (error: unknown) => {
    // A token that was minted a moment ago may not have reached every server.
    if (!(isMinted && error instanceof ApiError && error.status === 403)) throw error;
    await sleep(NEW_TOKEN_PAUSE_MS);
    await retry(call);
  });
}

export const provider: dynamic.ResourceProvider<PurgeInputs, PurgeInputs> = {
  diff: async (_id, olds, news) => ({ changes: isDue(olds, news) }),
  async create(inputs) {
    await purge(inputs);
    return { id: inputs.zoneId, outs: inputs };
  },
  async update(_id, olds, news) {
    if (isDue(olds, news)) await purge(news);
    return { outs: news };
  },
};
