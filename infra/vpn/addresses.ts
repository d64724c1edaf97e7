import { createHash } from "node:crypto";

export const VPC_RANGE = "10.0.0.0/24";
export const WIREGUARD_PORT = 51820;
export const WIREGUARD_MTU = 1280;

/** Tunnel clients cannot reach these. server/firewall.nft has the same list. */
export const PRIVATE_RANGES = ["10.0.0.0/8", "100.64.0.0/10", "169.254.0.0/16", "172.16.0.0/12", "192.168.0.0/16"];

// The second octet at which each protocol's /10 starts. server/firewall.nft covers both as 10.128.0.0/9.
const FIRST_BLOCK = { wireguard: 128, pptp: 192 };

/**
 * A user's tunnel address comes from the name alone, so it stays put when others come and go.
 * With four million addresses two names rarely share one, and the settings refuse it when they do.
 */
export function tunnelAddress(user: string, protocol: keyof typeof FIRST_BLOCK): string {
  const hash = createHash("sha256").update(user).digest();
  // The last octet avoids .0 and .255, which some clients refuse, and .1, which is the server's.
  return `10.${FIRST_BLOCK[protocol] + (hash.readUInt8(0) % 64)}.${hash.readUInt8(1)}.${2 + (hash.readUInt16BE(2) % 253)}`;
}
