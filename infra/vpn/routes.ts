// Split tunnels: which destinations a client sends through the VPN.
import { isIPv4 } from "node:net";
import { z } from "zod";
import { list } from "../config/values.ts";
import { quote } from "../support/text.ts";
import { PRIVATE_RANGES } from "./addresses.ts";
import { range, subtract } from "./ranges.ts";

/** IPv4 addresses or CIDR ranges. With neither list, everything goes through the tunnel. */
export interface Routes {
  /** Only these and the DNS servers go through the tunnel. @default everything */
  include?: string[];
  /** These stay outside it. @default nothing */
  exclude?: string[];
}

// Apple's clients pass no traffic with a route that starts at 0.0.0.0, and printers are found by multicast.
const NEVER_TUNNELLED = ["0.0.0.0/8", "224.0.0.0/3"];

const reachable = range.refine((typed) => subtract([typed], PRIVATE_RANGES).length > 0, {
  error: "is private, and the server forwards only to the internet. To keep it outside the tunnel, exclude it",
  when: ({ issues }) => issues.length === 0,
});

const routes = z.strictObject({
  include: list(reachable, { mayBeEmpty: true }).default([]),
  exclude: list(range, { mayBeEmpty: true }).default([]),
});

/** Throws an Error that names each bad value. */
export function parseRoutes(given: unknown): Required<Routes> {
  const { data, error } = routes.safeParse(given, { reportInput: true });
  if (error) {
    const lines = error.issues.map(({ path: [key], input, message }) =>
      key ? `${String(key)}: ${quote(input)} ${message}.` : `${quote(input)} has to hold only include and exclude.`,
    );
    throw new Error(lines.join("\n"));
  }
  if (
    subtract(data.include.length > 0 ? data.include : ["0.0.0.0/0"], [...data.exclude, ...NEVER_TUNNELLED]).length === 0
  )
    throw new Error(`exclude: ${quote(data.exclude.join())} leaves nothing to send through the tunnel. Exclude less.`);
  return data.include.includes("0.0.0.0/0") ? { ...data, include: [] } : data;
}

export const isSplit = ({ include = [], exclude = [] }: Routes): boolean => include.length + exclude.length > 0;

/** Undefined if the tunnel is not split. */
export function tunnelledRanges(
  { include = [], exclude = [] }: Routes,
  server: string,
  dnsServers: string[],
): string[] | undefined {
  if (!isSplit({ include, exclude })) return undefined;
  const wanted = include.length > 0 ? [...include, ...dnsServers.map((address) => `${address}/32`)] : ["0.0.0.0/0"];
  // Linux would send the tunnel's own packets into the tunnel.
  return subtract(wanted, [...exclude, ...NEVER_TUNNELLED, ...(isIPv4(server) ? [`${server}/32`] : [])]);
}
