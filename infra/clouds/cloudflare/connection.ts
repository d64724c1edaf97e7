// How a component makes the calls that Cloudflare's provider does not offer, with that provider's credentials.

import * as pulumi from "@pulumi/pulumi";
import { command } from "../../problems/commands.ts";
import { say } from "../../problems/message.ts";
import { type Problem, problem } from "../../problems/problem.ts";
import { ApiError } from "../../support/api-error.ts";
import { providerSettings } from "../provider-settings.ts";
import { type Call, CONNECTION_KEYS, type Connection, cloudflare, configuredConnection, needs } from "./api.ts";

export interface Connections {
  /** Only with a provider that was passed to the component. Dynamic resources keep it in state. */
  connection?: Connection;
  /** For the program's own calls. */
  direct: Connection;
}

export async function connectionsOf(parent: pulumi.Resource): Promise<Connections> {
  const connection = await providerSettings(parent, "cloudflare", CONNECTION_KEYS);
  return { connection, direct: connection ?? configuredConnection(new pulumi.Config("cloudflare")) };
}

export function probe(method: string, path: string, permission: string, body = {}): Call {
  return { method, path, body, ifDenied: needs(permission) };
}

export const DNS_EDIT = "Zone / DNS / Edit";

export const recordsProbe = (zoneId: string): Call => probe("POST", `/zones/${zoneId}/dns_records`, DNS_EDIT);

const IF_WRONGLY_DENIED = problem(
  "trial-call",
  say`That was a trial call. If the token does have the permission, run: ${command.set("skipPermissionChecks", "true")}`,
);

/**
 * The provider reports a missing permission only as "Authentication error". So an update first makes a call of each
 * kind that can change nothing: an incomplete write is invalid (400) if it is allowed, and denied (403) if not.
 */
export async function findDenials(probes: Call[], connection: Connection): Promise<Problem[]> {
  if (pulumi.runtime.isDryRun()) return [];
  const denials = probes.map((call) =>
    cloudflare(connection, call).then(
      () => [],
      (error: unknown) =>
        error instanceof ApiError && error.status === 403 ? [problem("cloudflare-denied", error.message)] : [],
    ),
  );
  const found = (await Promise.all(denials)).flat();
  return found.length > 0 ? [...found, IF_WRONGLY_DENIED] : [];
}
