// Gives a Worker its Durable Object class, by uploading a placeholder that `WorkersScript` then overwrites.
// It also deletes the Worker.
// Cloudflare refuses a migration the second time. The provider would send it at every update, and dropping it
// from the arguments would show as a change in the second up.
import { randomUUID } from "node:crypto";
import type { dynamic } from "@pulumi/pulumi";
import { type Connection, cloudflare, configuredConnection, needs, persist } from "../../clouds/cloudflare/api.ts";
import { differs, GONE } from "../../clouds/lifecycle.ts";
import { unlessGone } from "../../support/api-error.ts";
import { findScript, scriptPath, WORKERS_EDIT } from "./script.ts";

export interface MigrationInputs {
  accountId: string;
  scriptName: string;
  className: string;
  /** That of a provider passed to the component. Without one, the stack's config applies. */
  connection?: Connection;
}

interface MigrationState extends MigrationInputs {
  /** New each time that the Worker is created. */
  revision: string;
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

export function handler(): dynamic.ResourceProvider<MigrationInputs, MigrationState> {
  let configured: Connection = {};
  const find = ({ connection = configured, accountId, scriptName }: MigrationInputs): ReturnType<typeof findScript> =>
    findScript(connection, accountId, scriptName);
  const write = (
    { connection = configured, accountId, scriptName }: MigrationInputs,
    { query = "", ...call }: { method: string; query?: string; body?: FormData },
  ): Promise<unknown> =>
    cloudflare(connection, { ...call, path: scriptPath(accountId, scriptName) + query, ifDenied: needs(WORKERS_EDIT) });
  return {
    async configure({ config }) {
      configured = configuredConnection(config, "cloudflare:");
    },
    diff: async (_id, olds, news) =>
      differs(olds, news, ["accountId", "scriptName"])
        ? { changes: true, replaces: ["accountId", "scriptName"] }
        : { changes: differs(olds, news, ["connection", "__provider"]) },
    async create(inputs) {
      await persist(async () => {
        if (!(await find(inputs))?.migration_tag)
          await write(inputs, { method: "PUT", body: placeholder(inputs.className) });
      });
      return { id: inputs.scriptName, outs: { ...inputs, revision: randomUUID() } };
    },
    read: async (id, props) => (props && (await persist(() => find(props))) ? { id, props } : GONE),
    update: async (_id, { revision }, news) => ({ outs: { ...news, revision } }),
    // With `force`, the Durable Object is sure to go along.
    delete: (_id, props) =>
      persist(async () => {
        if (await find(props)) await unlessGone(write(props, { method: "DELETE", query: "?force=true" }));
      }),
  };
}
