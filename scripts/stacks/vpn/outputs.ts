import { z } from "zod";

/** A stack from before `elasticIp` lacks the optional ones. */
export const vpnOutputs = z.object({
  address: z.string(),
  instanceId: z.string(),
  region: z.string(),
  pptp: z.boolean(),
  elasticIp: z.boolean().default(true),
  hostname: z.string().optional(),
  dnsRecord: z.object({ zoneId: z.string(), id: z.string(), mark: z.string().optional() }).optional(),
});

export type VpnOutputs = z.output<typeof vpnOutputs>;

/** Client files then hold an address that lasts only until the server stops. */
export const filesExpire = ({ elasticIp, hostname }: VpnOutputs): boolean => !elasticIp && !hostname;
