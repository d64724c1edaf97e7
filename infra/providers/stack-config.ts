// The stack's config, as the handlers get it. A destroy or a refresh gives them that of the last up.
import type { dynamic } from "@pulumi/pulumi";
import { type Connection, configuredConnection } from "../clouds/cloudflare/api.ts";

let stackConfig: dynamic.Config | undefined;

export async function configure({ config }: dynamic.ConfigureRequest): Promise<void> {
  stackConfig = config;
}

export const configured = (key: string): string | undefined => stackConfig?.get(key);

export interface Connected {
  /** That of a Cloudflare provider that was passed to the component. Without one, the stack's config applies. */
  connection?: Connection;
}

export const connectionOf = ({ connection }: Connected): Connection =>
  connection ?? configuredConnection({ get: configured }, "cloudflare:");
