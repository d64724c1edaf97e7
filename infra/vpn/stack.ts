import { defineStack } from "../config/stack.ts";
import { vpnCost } from "./cost.ts";
import { vpnSettings } from "./settings.ts";

export const stack = defineStack({
  settings: vpnSettings,
  providerKeys: () => ["aws:region"],
  packages: ({ hostname }) => ["@pulumi/aws", "@aws-sdk/client-ec2", ...(hostname ? ["@pulumi/cloudflare"] : [])],
  plan: (values) => ({
    cost: vpnCost(values),
    async deploy() {
      const { MicroVpn } = await import("./index.ts");
      const vpn = new MicroVpn("vpn", values);
      return {
        address: vpn.address,
        instanceId: vpn.instance.id,
        region: vpn.instance.region,
        pptp: values.pptp,
        elasticIp: values.elasticIp,
        ...(values.hostname && { hostname: values.hostname, dnsRecord: vpn.dnsRecord }),
        clients: vpn.clients,
        ...(values.wireguard && { probe: vpn.probe }),
      };
    },
  }),
});
