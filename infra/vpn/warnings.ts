// What the settings alone give reason to warn of.
import { FALLBACK_PORTS, MAX_FIREWALL_RULES, wireguardPorts } from "./ports.ts";
import type { VpnValues } from "./settings.ts";

export function vpnWarnings(values: VpnValues): string[] {
  const { users, pptp, wireguard, fallbackPorts, sshRanges } = values;
  const ports = wireguardPorts(values);
  const closed = wireguard && !fallbackPorts ? FALLBACK_PORTS.filter((port) => !ports.includes(port)) : [];
  return [
    pptp &&
      "PPTP's encryption is broken, Apple and Android devices dropped it, and many café routers block it: prefer WireGuard.",
    sshRanges?.includes("0.0.0.0/0") && "sshRanges opens SSH to the whole internet.",
    users.length === 0 && "users is empty, so nobody can connect. The server still costs money.",
    closed.length > 0 &&
      `UDP ${closed.join(", ")} will not reach WireGuard: a security group takes ${MAX_FIREWALL_RULES} rules, and each port needs one for each of allowedRanges. Use fewer ranges, or choose fallbackPorts.`,
  ].filter((warning) => typeof warning === "string");
}
