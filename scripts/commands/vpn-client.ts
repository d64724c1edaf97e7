import { join } from "node:path";
import { command } from "../../infra/problems/commands.ts";
import { render } from "../../infra/problems/render.ts";
import { stackTarget } from "../../infra/problems/target.ts";
import { messageOf, quote } from "../../infra/support/text.ts";
import { vpnClients } from "../../infra/vpn/client-files.ts";
import { clientFiles, portsOf, type VpnClient, wireguardFileName } from "../../infra/vpn/profiles.ts";
import { parseRoutes, type Routes } from "../../infra/vpn/routes.ts";
import { readProviderConfig, readStackOutputs } from "../engine/stack-outputs.ts";
import { installSdks } from "../project/sdks.ts";
import { explaining } from "../stacks/vpn/failures.ts";
import { replaceFiles, writeFiles } from "../stacks/vpn/files.ts";
import { filesExpire, type VpnOutputs, vpnOutputs } from "../stacks/vpn/outputs.ts";
import { lookAt } from "../stacks/vpn/power.ts";
import { QR_BYTES, terminalQrCode } from "../stacks/vpn/qr.ts";
import { clientFolder } from "../support/client-folder.ts";
import { Failure } from "../support/command.ts";
import { typedPath } from "../support/project-file.ts";

function routesOf(include: string[] = [], exclude: string[] = []): Required<Routes> {
  try {
    return parseRoutes({ include: include.join(), exclude: exclude.join() });
  } catch (error) {
    throw new Failure(messageOf(error).replace(/^/gm, "--"), 2);
  }
}

function clientIn(outputs: unknown, stack: string, user: string): VpnClient {
  let users: Map<string, VpnClient>;
  try {
    users = new Map(Object.entries(vpnClients(outputs)));
  } catch {
    throw new Failure(`The stack ${stack} has no VPN users. Name a vpn stack with --stack, after its pulumi up.`);
  }
  const client = users.get(user);
  if (client) return client;
  const listed = users.size > 0 ? `one of ${[...users.keys()].join(", ")}` : "a user, and nobody else is";
  throw new Failure(
    `${quote(user)} is not ${listed}. Add the name to users, and run: ${render(command.up, stackTarget(stack))}`,
    2,
  );
}

async function addressNow(stack: string, vpn: VpnOutputs): Promise<string> {
  await installSdks([stack]);
  // On demand, since AWS's SDK is slow to load and most stacks need no call.
  const { Server } = await import("../stacks/vpn/server.ts");
  const server = new Server(vpn, (await readProviderConfig(stack)).get("aws:profile"));
  const { state, address } = await explaining(stack, server, () => lookAt(server));
  if (state === "running" && address) return address;
  throw new Failure(
    `The server is ${state}, and has no address to put in the files. Run: ${render(command.vpnStart, stackTarget(stack))}`,
  );
}

interface Flags {
  stack: string;
  out?: string;
  include?: string[];
  exclude?: string[];
  port?: string;
}

export async function run([user = ""]: string[], flags: Flags): Promise<number> {
  const { stack, out } = flags;
  const routes = routesOf(flags.include, flags.exclude);

  const outputs = await readStackOutputs(stack, { showSecrets: true });
  const client = clientIn(outputs, stack, user);
  const ports = client.wireguard ? portsOf(client.wireguard) : [];
  const port = Number(flags.port ?? ports[0]);
  if (flags.port !== undefined && !ports.includes(port))
    throw new Failure(
      `--port ${quote(flags.port)} is not one of WireGuard's ports, which are: ${ports.join(", ") || "none"}.`,
      2,
    );
  const vpn = vpnOutputs.safeParse(outputs).data;
  const server = vpn && filesExpire(vpn) ? await addressNow(stack, vpn) : client.server;

  const files = clientFiles({ ...client, server }, routes);
  const folder = out ? typedPath(out) : clientFolder(stack, user);
  if (out) writeFiles(folder, files);
  else replaceFiles(folder, files, routes);
  for (const name of Object.keys(files)) console.log(join(folder, name));
  if ("linux/shoestring.conf" in files)
    console.error("With wg-quick on Linux, use the files in linux/. The others are for the apps.");
  // The code holds the private key, so it stays out of logs and pipes.
  const profile = files[wireguardFileName(port, ports)];
  if (!profile || !process.stdout.isTTY) return 0;
  console.log(
    profile.length > QR_BYTES
      ? "\nThese routes are too many for a QR code. Import the file instead."
      : `\nScan this with the WireGuard app:\n${terminalQrCode(profile)}`,
  );
  return 0;
}
