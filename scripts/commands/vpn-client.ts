import { join, resolve } from "node:path";
import { command } from "../../infra/problems/commands.ts";
import { render } from "../../infra/problems/render.ts";
import { stackTarget } from "../../infra/problems/target.ts";
import { messageOf, quote } from "../../infra/support/text.ts";
import { vpnClients } from "../../infra/vpn/client-files.ts";
import { clientFiles, portsOf, type VpnClient, wireguardFileName } from "../../infra/vpn/profiles.ts";
import { parseRoutes, type Routes } from "../../infra/vpn/routes.ts";
import { readProviderConfig, readStackOutputs } from "../engine/stack-outputs.ts";
import { explaining } from "../stacks/vpn/failures.ts";
import { replaceFiles, writeFiles } from "../stacks/vpn/files.ts";
import { filesExpire, type VpnOutputs, vpnOutputs } from "../stacks/vpn/outputs.ts";
import { lookAt } from "../stacks/vpn/power.ts";
import { QR_BYTES, terminalQrCode } from "../stacks/vpn/qr.ts";
import { clientFolder } from "../support/client-folder.ts";
import { Failure, readArguments, runCommand } from "../support/command.ts";

const USAGE = `Usage: npm run vpn-client -- USER [--stack STACK] [--out FOLDER] [--include RANGES] [--exclude RANGES] [--port PORT]
Writes a user's connection files, by default to out/STACK/USER, and shows the WireGuard QR code on a terminal.
--include sends only these IPv4 ranges through the tunnel, and --exclude keeps these outside it: 192.168.1.0/24,203.0.113.7
--port shows the QR code of a fallback port.`;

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
  const known = users.size > 0 ? `one of ${[...users.keys()].join(", ")}` : "a user, and nobody else is";
  throw new Failure(
    `${quote(user)} is not ${known}. Add the name to users, and run: ${render(command.up, stackTarget(stack))}`,
    2,
  );
}

async function addressNow(stack: string, vpn: VpnOutputs): Promise<string> {
  // On demand, since AWS's SDK is slow to load and most stacks need no call.
  const { Server } = await import("../stacks/vpn/server.ts");
  const server = new Server(vpn, (await readProviderConfig(stack)).get("aws:profile"));
  const { state, address } = await explaining(stack, server, () => lookAt(server));
  if (state === "running" && address) return address;
  throw new Failure(
    `The server is ${state}, and has no address to put in the files. Run: ${render(command.vpnStart, stackTarget(stack))}`,
  );
}

await runCommand(async () => {
  const { values, positionals } = readArguments(USAGE, {
    stack: { type: "string", default: "vpn" },
    out: { type: "string" },
    include: { type: "string", multiple: true },
    exclude: { type: "string", multiple: true },
    port: { type: "string" },
  });
  const { stack, out } = values;
  const [user, ...extra] = positionals;
  if (user === undefined || extra.length > 0) throw new Failure(USAGE, 2);
  const routes = routesOf(values.include, values.exclude);

  const outputs = await readStackOutputs(stack, { showSecrets: true });
  const client = clientIn(outputs, stack, user);
  const ports = client.wireguard ? portsOf(client.wireguard) : [];
  const port = Number(values.port ?? ports[0]);
  if (values.port !== undefined && !ports.includes(port))
    throw new Failure(
      `--port ${quote(values.port)} is not one of WireGuard's ports, which are: ${ports.join(", ") || "none"}.`,
      2,
    );
  const vpn = vpnOutputs.safeParse(outputs).data;
  const server = vpn && filesExpire(vpn) ? await addressNow(stack, vpn) : client.server;

  const files = clientFiles({ ...client, server }, routes);
  const folder = out ? resolve(process.env.INIT_CWD ?? ".", out) : clientFolder(stack, user);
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
});
