// One purge at the end of an up that changed what is cached. It uses the purge token, and so proves it.
import { setTimeout as sleep } from "node:timers/promises";
import type { dynamic } from "@pulumi/pulumi";
import { type Connection, cloudflare, configuredConnection, persist } from "../../clouds/cloudflare/api.ts";
import { differs } from "../../clouds/lifecycle.ts";
import { ApiError } from "../../support/api-error.ts";

export interface PurgeInputs {
  zoneId: string;
  selector: object;
  token: string;
  isMinted: boolean;
  /** That of a provider passed to the component, of which only the address is used. */
  connection?: Connection;
  /** A change here means that cached pages may be wrong. */
  cached: string[];
  /** Purges even if nothing changed. */
  isDue?: boolean;
}

const REASONS = ["zoneId", "selector", "token", "cached"];
const NEW_TOKEN_PAUSE_MS = 5000;

export function handler(): dynamic.ResourceProvider<PurgeInputs, PurgeInputs> {
  let configured: Connection = {};
  async function purge({ zoneId, selector, token, isMinted, connection = configured }: PurgeInputs): Promise<void> {
    const fix = isMinted ? "Run pulumi up --refresh" : "Run pulumi config set --secret purgeToken, then pulumi up";
    const call = (): Promise<unknown> =>
      cloudflare(
        // The deploying credentials must not stand in for the token.
        { baseUrl: connection.baseUrl, apiToken: token, apiKey: "", email: "" },
        {
          method: "POST",
          path: `/zones/${zoneId}/purge_cache`,
          body: selector,
          ifDenied: `The purge token needs the permission Zone / Cache Purge on this zone, or deploys will not show. ${fix}`,
        },
      );
    await persist(call).catch(async (error: unknown) => {
      // A token that was minted a moment ago may not have reached every server.
      if (!(isMinted && error instanceof ApiError && error.status === 403)) throw error;
      await sleep(NEW_TOKEN_PAUSE_MS);
      await persist(call);
    });
  }
  return {
    async configure({ config }) {
      configured = configuredConnection(config, "cloudflare:");
    },
    diff: async (_id, olds, news) => ({ changes: news.isDue || differs(olds, news, REASONS) }),
    async create(inputs) {
      await purge(inputs);
      return { id: inputs.zoneId, outs: inputs };
    },
    async update(_id, _olds, news) {
      await purge(news);
      return { outs: news };
    },
  };
}
