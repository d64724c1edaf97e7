import { z } from "zod";
import { command } from "../problems/commands.ts";
import { say } from "../problems/message.ts";
import { ProblemError } from "../problems/problem.ts";
import { mapValues } from "../support/records.ts";
import { clientFiles, type VpnClient } from "./profiles.ts";
import { parseRoutes, type Routes } from "./routes.ts";

const clientsOutput: z.ZodType<Record<string, VpnClient>> = z.record(
  z.string(),
  z.object({
    user: z.string(),
    server: z.string(),
    pptp: z.object({ password: z.string(), dnsServers: z.array(z.string()).optional() }).optional(),
    wireguard: z
      .object({
        privateKey: z.string(),
        address: z.string(),
        serverPublicKey: z.string(),
        dnsServers: z.array(z.string()),
        ports: z.array(z.number()).optional(),
        mtu: z.number().optional(),
      })
      .optional(),
  }),
);

export function vpnClients(outputs: unknown): Record<string, VpnClient> {
  const { data } = z.object({ clients: clientsOutput }).safeParse(outputs);
  if (data) return data.clients;
  throw new ProblemError(
    "no-clients",
    say`These outputs have no readable \`clients\`. Export MicroVpn's clients under that name, and read them with: ${command.stackOutputs}`,
  );
}

/** File contents by user and file name, from a stack's outputs, of which `clients` is a MicroVpn's. They hold keys. */
export function vpnClientFiles(outputs: unknown, routes: Routes = {}): Record<string, Record<string, string>> {
  const parsed = parseRoutes(routes);
  return mapValues(vpnClients(outputs), (client) => {
    if (client.server) return clientFiles(client, parsed);
    throw new ProblemError(
      "no-address",
      say`These outputs have no address, since the server was stopped when Pulumi last saw it. Start it, and run: ${command.upRefresh}`,
    );
  });
}
