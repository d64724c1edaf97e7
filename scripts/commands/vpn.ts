import { configuredConnection } from "../../infra/clouds/cloudflare/api.ts";
import { command } from "../../infra/problems/commands.ts";
import { render } from "../../infra/problems/render.ts";
import { stackTarget } from "../../infra/problems/target.ts";
import { kindOf } from "../../infra/stacks.ts";
import { suggest } from "../../infra/support/suggest.ts";
import { quote } from "../../infra/support/text.ts";
import { vpnClients } from "../../infra/vpn/client-files.ts";
import { readProviderConfig, readStackOutputs, unlessLacking } from "../engine/stack-outputs.ts";
import { installSdks } from "../project/sdks.ts";
import { explaining } from "../stacks/vpn/failures.ts";
import { rewriteFiles } from "../stacks/vpn/files.ts";
import { type VpnOutputs, vpnOutputs } from "../stacks/vpn/outputs.ts";
import { start, status, stop } from "../stacks/vpn/power.ts";
import { openRecord } from "../stacks/vpn/record.ts";
import { clientFolder } from "../support/client-folder.ts";
import { Failure } from "../support/command.ts";
import { unqualified } from "../support/stack-file.ts";

const ACTIONS = ["start", "stop", "status"];

/** What gets clients to the address of this start. */
async function redirection(
  stack: string,
  vpn: VpnOutputs,
  config: Map<string, string>,
  faults: string[],
): Promise<(address: string) => Promise<void>> {
  const { elasticIp, hostname, dnsRecord } = vpn;
  if (elasticIp) return async () => {};
  if (hostname && dnsRecord) {
    const pointAt = await openRecord(configuredConnection(config, "cloudflare:"), hostname, dnsRecord);
    return async (address) => {
      await pointAt(address);
      console.log(`${hostname} now leads to ${address}. A device looks it up when its tunnel is switched on.`);
    };
  }
  const clients = Object.values(vpnClients(await readStackOutputs(stack, { showSecrets: true })));
  return async (address) => {
    faults.push(...rewriteFiles(stack, clients, address));
    console.log(
      `The address changes at each start, so the client files in ${clientFolder(stack)} were written again. Import them on each device, or put ${address} in its Endpoint.`,
    );
  };
}

export async function run([action = ""]: string[], { stack }: { stack: string }): Promise<number> {
  if (!ACTIONS.includes(action)) {
    const meant = suggest(action, ACTIONS);
    throw new Failure(
      `${quote(action)} is not one of ${ACTIONS.join(", ")}.${meant ? ` Did you mean ${meant}?` : ""}`,
      2,
    );
  }
  if (kindOf(unqualified(stack)) !== "vpn")
    throw new Failure(`${quote(stack)} is not a vpn stack, such as vpn or vpn.eu.`, 2);
  const outputs = await readStackOutputs(stack);
  const vpn = await unlessLacking(stack, async () => vpnOutputs.parse(outputs));
  const config = await readProviderConfig(stack);
  await installSdks([stack]);
  const { Server } = await import("../stacks/vpn/server.ts");
  const server = new Server(vpn, config.get("aws:profile"));

  return explaining(stack, server, async () => {
    const faults: string[] = [];
    let hasFailed = false;
    if (action === "start") {
      console.log(`${stack} is ready at ${await start(server, await redirection(stack, vpn, config, faults))}.`);
    } else if (action === "stop") {
      await stop(server);
      console.log(`${stack} is stopped. Its disk${vpn.elasticIp ? " and its Elastic IP are" : " is"} still billed.`);
    } else {
      const found = await status(server);
      console.log(`${stack} is ${found.text}`);
      hasFailed = found.hasFailed;
    }
    const successor = await server.successor();
    if (successor)
      faults.push(
        `But an update is unfinished: the new instance ${successor} is running, and is billed. Run ${render(command.up, stackTarget(stack))} and then this again.`,
      );
    if (faults.length > 0) throw new Failure(faults.join("\n"));
    return hasFailed ? 1 : 0;
  });
}
