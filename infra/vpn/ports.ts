// What the security group lets in.
import { WIREGUARD_PORT } from "./addresses.ts";

/** A security group takes this many, and counts one for each range of a rule. */
export const MAX_FIREWALL_RULES = 60;

/** QUIC, NTP and DNS, which networks that block other UDP often let out. */
export const FALLBACK_PORTS = [443, 123, 53];

interface Access {
  pptp?: boolean;
  wireguard?: boolean;
  wireguardPort?: number;
  fallbackPorts?: number[];
  allowedRanges?: string[];
  sshRanges?: string[];
}

interface Rule {
  description: string;
  protocol: string;
  fromPort: number;
  toPort: number;
  cidrBlocks: string[];
}

/** The main port, and then the fallbacks. The default ones give way to `allowedRanges` if the rules do not all fit. */
export function wireguardPorts(access: Access): number[] {
  const { pptp, wireguard, wireguardPort = WIREGUARD_PORT, fallbackPorts, allowedRanges = [], sshRanges = [] } = access;
  if (!wireguard) return [];
  const ports = [...new Set([wireguardPort, ...(fallbackPorts ?? FALLBACK_PORTS)])];
  const room = Math.floor((MAX_FIREWALL_RULES - sshRanges.length) / allowedRanges.length) - (pptp ? 2 : 0);
  return fallbackPorts ? ports : ports.slice(0, Math.max(room, 1));
}

export function ingressRules(access: Access): Rule[] {
  const { pptp, allowedRanges = [], sshRanges } = access;
  const rule = (description: string, protocol: string, port: number, cidrBlocks = allowedRanges): Rule => ({
    description,
    protocol,
    cidrBlocks,
    fromPort: port,
    toPort: port,
  });
  return [
    ...(pptp ? [rule("PPTP control", "tcp", 1723), rule("PPTP data (GRE)", "47", 0)] : []),
    ...wireguardPorts(access).map((port) => rule("WireGuard", "udp", port)),
    ...(sshRanges ? [rule("SSH", "tcp", 22, sshRanges)] : []),
  ];
}
