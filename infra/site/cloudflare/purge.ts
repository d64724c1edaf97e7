// One purge at the end of an up that changed what is cached. It uses the purge token, and so proves it.

import { setTimeout as sleep } from "node:timers/promises";
import type { dynamic } from "@pulumi/pulumi";
import { cloudflare, retry } from "../../clouds/cloudflare/api.ts";
import { command } from "../../problems/commands.ts";
import { say } from "../../problems/message.ts";
import { render } from "../../problems/render.ts";
import { differs } from "../../providers/lifecycle.ts";
import { type Connected, connectionOf } from "../../providers/stack-config.ts";
import { providerTarget } from "../../providers/target.ts";
import { ApiError } from "../../support/api-error.ts";

export interface RecordSeen {
  changedAt?: string;
  /** Its comment and tags. */
  notes: string;
  /** Before this run it did not lead to the site. */
  isAstray: boolean;
}

export interface PurgeInputs extends Connected {
  zoneId: string;
  selector: { hosts?: string[]; purge_everything?: boolean };
  token: string;
  isMinted: boolean;
  /** A change here means that cached pages may be wrong. */
  cached: string[];
  /** Absent in state of formats 1 and 2. */
  records?: RecordSeen[];
  /** Purges even if nothing changed. */
  isDue?: boolean;
}

const REASONS = ["zoneId", "selector", "token", "cached"];
const NEW_TOKEN_PAUSE_MS = 5000;

/** Each record that has changed since the last run, and whether its notes explain that. */
function changedRecords(olds: PurgeInputs, { records = [] }: PurgeInputs): { isOnlyNotes: boolean }[] {
  return records.flatMap(({ changedAt, notes, isAstray }, index) => {
    const before = olds.records?.[index];
    if (before?.changedAt === changedAt) return [];
    return { isOnlyNotes: before !== undefined && before.notes !== notes && !isAstray };
  });
}

/** A record that is put back may have let another server's pages in. */
const isDue = (olds: PurgeInputs, news: PurgeInputs): boolean =>
  news.isDue || differs(olds, news, REASONS) || changedRecords(olds, news).some(({ isOnlyNotes }) => !isOnlyNotes);

/** A former alias may go on passing through Cloudflare, and no deploy will purge it. */
function withFormerHosts(olds: PurgeInputs, news: PurgeInputs): PurgeInputs {
  if (!news.selector.hosts || olds.zoneId !== news.zoneId) return news;
  return { ...news, selector: { hosts: [...new Set([...news.selector.hosts, ...(olds.selector.hosts ?? [])])] } };
}

async function purge(inputs: PurgeInputs): Promise<void> {
  const { zoneId, selector, token, isMinted } = inputs;
  const fix = isMinted ? say`Run: ${command.upRefresh}` : say`Run: ${command.askSecret("purgeToken")} && ${command.up}`;
  const call = (): Promise<unknown> =>
    cloudflare(
      // The deploying credentials must not stand in for the token.
      { baseUrl: connectionOf(inputs).baseUrl, apiToken: token, apiKey: "", email: "" },
      {
        method: "POST",
        path: `/zones/${zoneId}/purge_cache`,
        body: selector,
        ifDenied: `The purge token needs the permission Zone / Cache Purge on this zone, or deploys will not show. ${render(fix, providerTarget())}`,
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
  diff: async (_id, olds, news) => ({ changes: isDue(olds, news) || changedRecords(olds, news).length > 0 }),
  async create(inputs) {
    await purge(inputs);
    return { id: inputs.zoneId, outs: inputs };
  },
  async update(_id, olds, news) {
    if (isDue(olds, news)) await purge(withFormerHosts(olds, news));
    return { outs: news };
  },
};
