// A Worker's script, in Cloudflare's API.

import { type Connection, cloudflare, needs } from "../../clouds/cloudflare/api.ts";
import { unlessGone } from "../../support/api-error.ts";

export const WORKERS_READ = "Account / Workers Scripts / Read";
export const WORKERS_EDIT = "Account / Workers Scripts / Edit";

interface Script {
  migration_tag?: string;
}

export const scriptPath = (accountId: string, name: string): string => `/accounts/${accountId}/workers/scripts/${name}`;

export async function findScript(connection: Connection, accountId: string, name: string): Promise<Script | undefined> {
  const call = {
    method: "GET",
    path: `/accounts/${accountId}/workers/services/${name}`,
    ifDenied: needs(WORKERS_READ),
  };
  const service = await unlessGone(cloudflare<{ default_environment?: { script?: Script } }>(connection, call));
  return service && (service.default_environment?.script ?? {});
}
