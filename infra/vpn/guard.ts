// Compares the settings with what is deployed, before anything changes.
import * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { refuseNewRegion } from "../clouds/aws.ts";
import type { Stored } from "../state/stored.ts";
import { Refusal } from "../support/refusal.ts";
import type { CreateRecord } from "./dns.ts";
import { architectureOf } from "./instance-types.ts";
import type { VpnValues } from "./settings.ts";

export interface Findings {
  warnings: string[];
  /** Only with `hostname`. */
  createRecord?: CreateRecord;
}

const MOVE =
  "To move, deploy a second stack (pulumi stack init vpn.new) in the new region, hand out its client files, and destroy this one.";

const UPGRADE =
  "The server's scripts are new, so this replaces the instance once, and the VPN is down for the minutes that the new one takes to set itself up.";

const storedInstance = z.object({ instanceType: z.string(), ami: z.string(), userData: z.string() });

export async function guardVpn(
  name: string,
  values: VpnValues,
  stored: Stored,
  parent: pulumi.Resource,
): Promise<Findings> {
  const vpc = stored.child("aws:ec2/vpc:Vpc", `${name}-vpc`, z.object({ region: z.string() }));
  await refuseNewRegion(vpc?.region, MOVE, parent);
  const instance = stored.child("aws:ec2/instance:Instance", `${name}-instance`, storedInstance);
  const address = stored.child("aws:ec2/eip:Eip", `${name}-address`, z.object({ publicIp: z.string() }))?.publicIp;
  const { instanceType, ami, elasticIp, hostname } = values;

  const architecture = architectureOf(instanceType);
  if (instance && instance.ami === ami && architectureOf(instance.instanceType) !== architecture) {
    throw new Refusal(
      `Nothing was changed: ami is ${ami}, which runs on ${instance.instanceType}, and ${instanceType} needs an ${architecture} image. Set ami to one, or run: pulumi config rm ami`,
    );
  }
  const [freePlan, createRecord] = await Promise.all([
    instance?.instanceType !== instanceType && freePlanWarning(instanceType, instance?.instanceType, parent),
    // Imported here, so that no other VPN needs Cloudflare's SDK installed.
    hostname ? (await import("./dns.ts")).planRecord(name, hostname, stored, parent) : undefined,
  ]);
  const warnings = [
    instance &&
      !instance.userData.includes("shoestring-vpn-install") &&
      `${UPGRADE} ${elasticIp ? "The address, keys, passwords and existing client files stay valid." : "The keys stay valid."}`,
    address &&
      !elasticIp &&
      `elasticIp is false, so ${address} goes back to AWS for good, and client files that hold it stop working. After the update, hand out new ones from npm run vpn-client.`,
    freePlan,
  ];
  return { warnings: warnings.filter((warning) => typeof warning === "string"), createRecord };
}

/** The provider cannot tell which plan an account is on, so this cannot be a refusal. */
async function freePlanWarning(
  instanceType: string,
  deployed: string | undefined,
  parent: pulumi.Resource,
): Promise<string | false> {
  // If this fails, so do the network's look-ups, which say why.
  const type = await aws.ec2.getInstanceType({ instanceType }, { parent }).catch(() => undefined);
  if (type?.freeTierEligible !== false) return false;
  const isResized = deployed && architectureOf(deployed) === architectureOf(instanceType);
  const usable = deployed ?? (architectureOf(instanceType) === "arm64" ? "t4g.micro" : "t3.micro");
  return `An account on AWS's free plan may not run ${instanceType}, and its update would fail${isResized ? " and leave the server stopped" : ""}. On a paid plan, go on. On the free plan, run: pulumi config set instanceType ${usable}`;
}
