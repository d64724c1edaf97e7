// Deletes a record at destroy, in place of Cloudflare's provider. That would also delete one that the user has since
// pointed elsewhere, and would fail on one that is gone.
import type { dynamic } from "@pulumi/pulumi";
import { type Connection, configuredConnection, persist } from "../../clouds/cloudflare/api.ts";
import { callRecord } from "../../clouds/cloudflare/record.ts";
import { unlessGone } from "../../support/api-error.ts";
import { differs } from "../lifecycle.ts";

export interface RemovalInputs {
  zoneId: string;
  recordId: string;
  host: string;
  target: string;
  /** The record was the user's first, so it stays. */
  adopted: boolean;
  /** That of a provider passed to the component. Without one, the stack's config applies. */
  connection?: Connection;
}

const KEYS = ["zoneId", "recordId", "host", "target", "adopted", "connection", "__provider"];

export function handler(): dynamic.ResourceProvider<RemovalInputs, RemovalInputs> {
  let configured: Connection = {};
  return {
    async configure({ config }) {
      configured = configuredConnection(config, "cloudflare:");
    },
    diff: async (_id, olds, news) => ({ changes: differs(olds, news, KEYS) }),
    create: async (inputs) => ({ id: inputs.host, outs: inputs }),
    update: async (_id, _olds, news) => ({ outs: news }),
    async delete(_id, { zoneId, recordId, host, target, adopted, connection = configured }) {
      if (adopted) return;
      await persist(async () => {
        const record = await unlessGone(callRecord(connection, "GET", zoneId, recordId));
        if (record?.name === host && record.content === target && record.proxied)
          await unlessGone(callRecord(connection, "DELETE", zoneId, recordId));
        else if (record) console.log(`The record for ${host} was changed outside Pulumi, so it stays.`);
      });
    },
  };
}
