// Deletes a record in place of Cloudflare's provider. That would also delete one that the user has since pointed
// elsewhere or that another stack has taken over, and would fail on one that is gone.
import type { dynamic } from "@pulumi/pulumi";
import { differs, guard } from "../../providers/lifecycle.ts";
import { type Connected, connectionOf } from "../../providers/stack-config.ts";
import { unlessGone } from "../../support/api-error.ts";
import { plainContent } from "../../support/dns.ts";
import { retry } from "./api.ts";
import { markIn, successorIn } from "./mark.ts";
import { callRecord, listRecords, type RecordFields } from "./record.ts";

interface RemovalInputs extends Connected {
  zoneId: string;
  /** Absent in a claim, which is stored before its record. That deletes one which is as planned and has the token. */
  recordId?: string;
  host: string;
  type: string;
  target: string;
  proxied: boolean;
  /** The record was the user's first, so it stays. */
  adopted: boolean;
  token: string;
}

const KEYS = ["zoneId", "recordId", "host", "type", "target", "proxied", "adopted", "token", "serves"];

const subjectOf = ({ zoneId, recordId, host, type }: RemovalInputs): string =>
  `${zoneId} ${recordId ?? `${host} ${type}`}`;

/** What the program of this run declares. After a --replace, the old resource's delete is for the same record. */
const declared = new Set<string>();

function isAsMade(record: RecordFields, { host, type, target, proxied }: RemovalInputs): boolean {
  const contents = [plainContent(type, target), markIn(record.comment)?.address];
  return (
    record.name === host && contents.includes(plainContent(type, record.content)) && Boolean(record.proxied) === proxied
  );
}

async function findRecords(inputs: RemovalInputs): Promise<RecordFields[]> {
  const { zoneId, recordId, host, type, token } = inputs;
  if (recordId) return [(await unlessGone(callRecord(connectionOf(inputs), "GET", zoneId, recordId))) ?? []].flat();
  const found = await listRecords(connectionOf(inputs), zoneId, host, type);
  return found.filter((record) => markIn(record.comment)?.token === token && isAsMade(record, inputs));
}

export const provider: dynamic.ResourceProvider<RemovalInputs, RemovalInputs> = {
  check: guard(async (inputs) => void declared.add(subjectOf(inputs))),
  diff: async (_id, olds, news) => ({
    changes: differs(olds, news, KEYS),
    // The old record still has to go.
    replaces: subjectOf(olds) === subjectOf(news) ? [] : [news.recordId ? "recordId" : "host"],
  }),
  create: async (inputs) => ({ id: inputs.host, outs: inputs }),
  update: async (_id, _olds, news) => ({ outs: news }),
  async delete(_id, inputs) {
    if (inputs.adopted || declared.has(subjectOf(inputs))) return;
    await retry(async () => {
      for (const record of await findRecords(inputs)) {
        const successor = successorIn(record.comment, inputs.token)?.stack;
        if (successor)
          console.log(`The record for ${inputs.host} was taken over by the stack ${successor}, so it stays.`);
        else if (!isAsMade(record, inputs))
          console.log(`The record for ${inputs.host} was changed outside Pulumi, so it stays.`);
        else await unlessGone(callRecord(connectionOf(inputs), "DELETE", inputs.zoneId, record.id));
      }
    });
  },
};
