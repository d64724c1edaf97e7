import { resolve4 } from "node:dns/promises";
import { z } from "zod";
import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";
import { ProblemError } from "../../../infra/problems/problem.ts";
import { wireguardFileName } from "../../../infra/vpn/profiles.ts";
import type { Check } from "../../support/checks.ts";
import { isFailingAtStore, isReady, isStopping, STORE_FIX, summaryOf } from "./console.ts";
import { vpnOutputs } from "./outputs.ts";
import { pptpHandshake } from "./pptp.ts";
import { Server, type Sighting } from "./server.ts";
import { shakesHands } from "./wireguard.ts";

const withProbe = vpnOutputs.extend({
  probe: z.object({ privateKey: z.string(), serverPublicKey: z.string(), ports: z.array(z.number()) }).optional(),
});

const START = say`Run: ${command.vpnStart}`;

interface Options {
  awsProfile?: string;
  pptpPort?: number;
  patienceMs?: number;
  resolve?(name: string): Promise<string[]>;
}

export function checks(
  outputs: unknown,
  { awsProfile, pptpPort = 1723, patienceMs = 2000, resolve = resolve4 }: Options = {},
): Check[] {
  const vpn = withProbe.parse(outputs);
  const { pptp, probe, hostname } = vpn;
  const server = new Server(vpn, awsProfile);
  const running = async (): Promise<Sighting> => {
    const seen = await server.look();
    if (seen.state === "running") return seen;
    const found = `the instance is ${seen.state}`;
    if (seen.state === "gone") throw new ProblemError("server-gone", found, server.whenGone);
    throw seen.state === "pending" ? new Error(found) : new ProblemError("server-stopped", found, START);
  };
  // Without an Elastic IP, the address in the outputs may be a stranger's by now.
  const address = async (): Promise<string> => {
    const current = vpn.elasticIp ? vpn.address : (await running()).address;
    if (!current) throw new Error("the instance has no public address");
    return current;
  };
  const fixFor = (said: string): string | undefined => server.explainDenial(said);

  const all: (Check | false | undefined)[] = [
    {
      name: "the server says it is ready",
      fix: `A first boot takes minutes, and tries a failed step again: use --wait. This needs ec2:GetConsoleOutput and ec2:DescribeInstances. For a failed step, read: ${server.consoleCommand}`,
      async run() {
        const words = await server.words(await running());
        if (isFailingAtStore(words)) throw new ProblemError("store-unreadable", summaryOf(words), STORE_FIX);
        if (isStopping(words)) throw new ProblemError("server-stopped", summaryOf(words), START);
        if (!isReady(words)) throw new Error(summaryOf(words));
      },
    },
    pptp && {
      name: `PPTP answers on ${vpn.address}`,
      fix: "Once the server is ready, check that allowedRanges holds your address and that your network lets TCP 1723 out.",
      run: () => pptpHandshake(vpn.address, pptpPort),
    },
    probe && {
      name: "WireGuard completes a handshake",
      fix: `Once the server is ready, check that allowedRanges holds your address and that your network lets UDP out.`,
      showsResult: true,
      async run() {
        const host = await address();
        const open: number[] = [];
        // In turn, since WireGuard ignores a handshake that is older than the key's last, or follows it within 20 ms.
        // That, or a lost packet, is what the second try is for.
        for (const port of probe.ports) {
          if ((await shakesHands(host, port, probe, patienceMs)) || (await shakesHands(host, port, probe, patienceMs)))
            open.push(port);
        }
        const [first] = open;
        const silent = `no answer on UDP ${probe.ports.filter((port) => !open.includes(port)).join(", ")}`;
        if (first === undefined) throw new Error(silent);
        const advice =
          open.length < probe.ports.length
            ? `; ${silent}, so on this network use ${wireguardFileName(first, probe.ports)}`
            : "";
        return `on UDP ${open.join(", ")}${advice}`;
      },
    },
    hostname !== undefined && {
      name: `${hostname} leads to the server`,
      fix: say`A resolver may keep the old answer for a minute. If it lasts: ${vpn.elasticIp ? say`Run: ${command.upRefresh}` : START}`,
      async run() {
        const wanted = await address();
        const found = await resolve(hostname);
        if (found.join() !== wanted) throw new Error(`it leads to ${found.join(", ")}, and the server is at ${wanted}`);
      },
    },
  ];
  return all.flatMap((check) => (check ? [{ ...check, fixFor }] : []));
}
