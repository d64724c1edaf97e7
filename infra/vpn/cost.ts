import { type CostItem, unpriced } from "../config/cost.ts";
import type { VpnValues } from "./settings.ts";

const HOURS_PER_MONTH = 730;
const ADDRESS_USD_PER_HOUR = 0.005;

// Linux on demand in us-east-1, July 2026, as in the price table of aws/karpenter-provider-aws.
const USD_PER_HOUR: Record<string, number> = {
  "t2.nano": 0.0058,
  "t2.micro": 0.0116,
  "t2.small": 0.023,
  "t2.medium": 0.0464,
  "t3.nano": 0.0052,
  "t3.micro": 0.0104,
  "t3.small": 0.0208,
  "t3.medium": 0.0416,
  "t3a.nano": 0.0047,
  "t3a.micro": 0.0094,
  "t3a.small": 0.0188,
  "t3a.medium": 0.0376,
  "t4g.nano": 0.0042,
  "t4g.micro": 0.0084,
  "t4g.small": 0.0168,
  "t4g.medium": 0.0336,
  "c7i-flex.large": 0.08479,
  "m7i-flex.large": 0.09576,
};

export function vpnCost({ instanceType, cpuCredits, ami, elasticIp }: VpnValues): CostItem[] {
  const hourly = USD_PER_HOUR[instanceType];
  // Only the t types have CPU credits.
  const billsCpu = cpuCredits === "unlimited" && /^t\d/.test(instanceType);
  return [
    hourly === undefined
      ? { ...unpriced(`${instanceType}: see https://aws.amazon.com/ec2/pricing/on-demand/`), usdPerHour: 0 }
      : { what: `${instanceType}, at us-east-1's price`, usdPerMonth: hourly * HOURS_PER_MONTH, usdPerHour: hourly },
    {
      what: "public IPv4 address, at us-east-1's price; traffic past 100 GB is $0.09 a GB",
      usdPerMonth: ADDRESS_USD_PER_HOUR * HOURS_PER_MONTH,
      // An Elastic IP is billed while the server is stopped too.
      ...(!elasticIp && { usdPerHour: ADDRESS_USD_PER_HOUR }),
    },
    {
      what: `8 GB disk, at us-east-1's price${ami ? "; more if your ami has a larger one" : ""}`,
      usdPerMonth: 8 * 0.08,
    },
    ...(billsCpu ? [unpriced("CPU use above the type's baseline, because cpuCredits is unlimited")] : []),
  ];
}
