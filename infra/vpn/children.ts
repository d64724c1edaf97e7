// The children of a VPN that later runs look for in state.
import { z } from "zod";
import { child } from "../state/child.ts";

export const VPC = child("aws:ec2/vpc:Vpc", "vpc", z.object({ arn: z.string(), region: z.string() }));

export const INSTANCE = child(
  "aws:ec2/instance:Instance",
  "instance",
  z.object({ instanceType: z.string(), ami: z.string(), userData: z.string() }),
);

export const ADDRESS = child("aws:ec2/eip:Eip", "address", z.object({ publicIp: z.string() }));

export const DNS_SLOT = "dns";
