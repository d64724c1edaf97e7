// Compares the settings with what is deployed, before anything changes.

import * as aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import { refuseNewRegion } from "../clouds/aws.ts";
import { tagsOf } from "../clouds/aws-tags.ts";
import { command } from "../problems/commands.ts";
import { joined, type Message, say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
import { findLost, refuseSecond } from "../state/lost.ts";
import type { Scope } from "../state/scope.ts";
import type { Stored } from "../state/stored.ts";
import { ADDRESS, INSTANCE, VPC } from "./children.ts";
import type { CreateRecord } from "./dns.ts";
import { architectureOf } from "./instance-types.ts";
import type { VpnValues } from "./settings.ts";

export interface Findings {
  warnings: Message[];
  /** Only with `hostname`. */
  createRecord?: CreateRecord;
}

const MOVE = say`To move, deploy a second stack (${command.stackInit("vpn.new")}) in the new region, hand out its client files, and destroy this one.`;

const UPGRADE =
  "The server's scripts are new, so this replaces the instance once, and the VPN is down for the minutes that the new one takes to set itself up.";

export async function guardVpn(scope: Scope, values: VpnValues, stored: Stored): Promise<Findings> {
  const { parent } = scope;
  await refuseNewRegion(stored.child(VPC)?.region, MOVE, parent);
  const instance = stored.child(INSTANCE);
  if (!instance) await refuseSecondServer(scope, values, stored);
  const address = stored.child(ADDRESS)?.publicIp;
  const { instanceType, ami, elasticIp, hostname } = values;

  const architecture = architectureOf(instanceType);
  if (instance && instance.ami === ami && architectureOf(instance.instanceType) !== architecture) {
    throw new Refusal(
      "wrong-architecture",
      say`Nothing was changed: ami is ${ami}, which runs on ${instance.instanceType}, and ${instanceType} needs an ${architecture} image. Set ami to one, or run: ${command.remove("ami")}`,
    );
  }
  const [freePlan, createRecord] = await Promise.all([
    instance?.instanceType !== instanceType && freePlanWarning(instanceType, instance?.instanceType, parent),
    // Imported here, so that no other VPN needs Cloudflare's SDK installed.
    hostname ? (await import("./dns.ts")).planHostname(scope, hostname, values, stored) : undefined,
  ]);
  const warnings = [
    instance &&
      !instance.userData.includes("shoestring-vpn-install") &&
      `${UPGRADE} ${elasticIp ? "The address, keys, passwords and existing client files stay valid." : "The keys stay valid."}`,
    address && !elasticIp && addressWarning(address, values, instance?.userData.includes("PPTP=true")),
    freePlan,
  ];
  return { warnings: warnings.flatMap((warning) => warning || []), createRecord };
}

/** With its VPC in state, the first one is from an up that was killed. */
async function refuseSecondServer(scope: Scope, { deployBeside }: VpnValues, stored: Stored): Promise<void> {
  const { name, parent } = scope;
  const vpcIdOf = ({ arn }: { arn: string }): string => arn.replace(/.*\//, "");
  const vpc = stored.child(VPC);
  const lost = await findLost(scope, {
    what: "server",
    permission: "ec2:DescribeVpcs and ec2:DescribeInstances",
    async find() {
      if (vpc) {
        const filters = [{ name: "vpc-id", values: [vpcIdOf(vpc)] }];
        const instanceStateNames = ["pending", "running", "stopping", "stopped"];
        return (
          (await aws.ec2.getInstances({ instanceTags: tagsOf(name), filters, instanceStateNames }, { parent })).ids ??
          []
        );
      }
      const inState = stored.siblingsOfType(VPC).map(([, sibling]) => vpcIdOf(sibling));
      const { ids } = await aws.ec2.getVpcs({ tags: tagsOf(name) }, { parent });
      return (ids ?? []).filter((id) => !inState.includes(id));
    },
  });
  const otherwise = vpc
    ? "Otherwise terminate that instance in the EC2 console, and run this again."
    : "Otherwise its users' keys are lost. In the AWS console, terminate its instance, release its Elastic IP and delete that VPC, and run this again.";
  refuseSecond("server", lost, deployBeside, otherwise);
}

function addressWarning(address: string, { hostname }: VpnValues, hadPptp = false): Message {
  return joined(
    [
      `elasticIp is false, so ${address} goes back to AWS for good.`,
      say`Client files that ${hostname ? `do not hold ${hostname}` : "you handed out"} stop working: get new ones from ${command.vpnClient("USER")} for each user.`,
      hadPptp && "First delete the PPTP connection on every device, or it gives its login to the address's next owner.",
    ],
    " ",
  );
}

/** The provider cannot tell which plan an account is on, so this cannot be a refusal. */
async function freePlanWarning(
  instanceType: string,
  deployed: string | undefined,
  parent: pulumi.Resource,
): Promise<Message | false> {
  // If this fails, so do the network's look-ups, which say why.
  const type = await aws.ec2.getInstanceType({ instanceType }, { parent }).catch(() => undefined);
  if (type?.freeTierEligible !== false) return false;
  const isResized = deployed && architectureOf(deployed) === architectureOf(instanceType);
  const usable = deployed ?? (architectureOf(instanceType) === "arm64" ? "t4g.micro" : "t3.micro");
  // An account from before the free plan has another list, and may run any type.
  if (usable === instanceType) return false;
  return say`An account on AWS's free plan may not run ${instanceType}, and its update would fail${isResized ? " and leave the server stopped" : ""}. On a paid plan, go on. On the free plan, run: ${command.set("instanceType", usable)}`;
}
