// Gives a Worker its Durable Object class, by uploading a placeholder that `WorkersScript` then overwrites.
// It also deletes the Worker.
// Cloudflare refuses a migration the second time. The provider would send it at every update, and dropping it
// from the arguments would show as a change in the second up.
import { randomUUID } from "node:crypto";
import type { dynamic } from "@pulumi/pulumi";
import { cloudflare, needs, retry } from "../../clouds/cloudflare/api.ts";
import { type Holding, staysForSuccessor } from "../../clouds/cloudflare/mark.ts";
import { differs, GONE, halfMade } from "../../providers/lifecycle.ts";
import { type Connected, connectionOf } from "../../providers/stack-config.ts";
import { unlessGone } from "../../support/api-error.ts";
import { findScript, scriptPath, WORKERS_EDIT } from "./script.ts";

export interface MigrationInputs extends Connected {
  accountId: string;
  scriptName: string;
  className: string;
  /** Tells whether another stack has taken the site over. */
  holding?: Holding;
}

interface MigrationState extends MigrationInputs {
  /** New each time that the Worker is created. Absent if that failed. */
  revision?: string;
}

function placeholder(className: string): FormData {
  // The free plan has only classes on SQLite.
  const metadata = { main_module: "index.js", migrations: { new_tag: "v1", new_sqlite_classes: [className] } };
  const code = `export class ${className} {}\nexport default { fetch: () => new Response(null, { status: 503 }) };`;
  const form = new FormData();
  form.set("metadata", JSON.stringify(metadata));
  form.set("index.js", new Blob([code], { type: "application/javascript+module" }), "index.js");
  return form;
}

const find = (inputs: MigrationInputs): ReturnType<typeof findScript> =>
  findScript(connectionOf(inputs), inputs.accountId, inputs.scriptName);

function write(
  inputs: MigrationInputs,
  { query = "", ...call }: { method: string; query?: string; body?: FormData },
): Promise<unknown> {
  const path = scriptPath(inputs.accountId, inputs.scriptName) + query;
  return cloudflare(connectionOf(inputs), { ...call, path, ifDenied: needs(WORKERS_EDIT) });
}

async function upload(inputs: MigrationInputs): Promise<void> {
  await retry(async () => {
    if (!(await find(inputs))?.migration_tag)
      await write(inputs, { method: "PUT", body: placeholder(inputs.className) });
  });
}

export const provider: dynamic.ResourceProvider<MigrationInputs, MigrationState> = {
  diff: async (_id, olds, news) =>
    differs(olds, news, ["accountId", "scriptName"])
      ? { changes: true, replaces: ["accountId", "scriptName"] }
      : { changes: false },
  async create(inputs) {
    await upload(inputs).catch(halfMade(inputs.scriptName, inputs));
    return { id: inputs.scriptName, outs: { ...inputs, revision: randomUUID() } };
  },
  read: async (id, props) => (props && (await retry(() => find(props))) ? { id, props } : GONE),
  async update(_id, { revision }, news) {
    if (!revision) await upload(news);
    return { outs: { ...news, revision: revision ?? randomUUID() } };
  },
  async delete(_id, props) {
    if (await staysForSuccessor("the Worker", connectionOf(props), props.holding, { bySameKey: true })) return;
    // With `force`, the Durable Object is sure to go along.
    await retry(async () => {
      if (await find(props)) await unlessGone(write(props, { method: "DELETE", query: "?force=true" }));
    });
  },
};
