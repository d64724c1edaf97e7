// Deletes a record at destroy, in place of Cloudflare's provider. That would also delete one that the user has since
// pointed elsewhere, and would fail on one that is gone.
import type { dynamic } from "@pulumi/pulumi";
import { unlessGone } from "../../support/api-error.ts";
import { plainContent } from "../../support/dns.ts";
import { differs } from "../lifecycle.ts";
import { type Connection, configuredConnection, persist } from "./api.ts";
import { callRecord } from "./record.ts";

interface RemovalInputs {
  zoneId: string;
  recordId: string;
  host: string;
  target: string;
  /** @default true */
  proxied?: boolean;
  /** The record was the user's first, so it stays. */
  adopted: boolean;
  /** That of a provider passed to the component. Without one, the stack's config applies. */
  connection?: Connection;
}

const KEYS = ["zoneId", "recordId", "host", "target", "proxied", "adopted", "connection", "__provider"];

export function handler(): dynamic.ResourceProvider<RemovalInputs, RemovalInputs> {
  let configured: Connection = {};
  return {
    async configure({ config }) {
      configured = configuredConnection(config, "cloudflare:");
    },
    diff: async (_id, olds, news) => ({ changes: differs(olds, news, KEYS) }),
    create: async (inputs) => ({ id: inputs.host, outs: inputs }),
    update: async (_id, _olds, news) => ({ outs: news }),
    async delete(_id, { zoneId, recordId, host, target, proxied = true, adopted, connection = configured }) {
      if (adopted) return;
      await persist(async () => {
        const record = await unlessGone(callRecord(connection, "GET", zoneId, recordId));
        if (!record) return;
        const saysTheSame = plainContent(record.type, record.content) === plainContent(record.type, target);
        if (record.name === host && saysTheSame && Boolean(record.proxied) === proxied)
          await unlessGone(callRecord(connection, "DELETE", zoneId, recordId));
        else console.log(`The record for ${host} was changed outside Pulumi, so it stays.`);
      });
    },
  };
}
