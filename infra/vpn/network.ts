import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { lookUp } from "../clouds/aws.ts";
import type { Tags } from "../clouds/aws-tags.ts";
import { Refusal } from "../problems/refusal.ts";
import type { Scope } from "../state/scope.ts";
import { VPC_RANGE } from "./addresses.ts";
import { VPC } from "./children.ts";
import { ingressRules } from "./ports.ts";
import type { VpnValues } from "./settings.ts";

export interface Network {
  vpc: aws.ec2.Vpc;
  subnet: aws.ec2.Subnet;
  securityGroup: aws.ec2.SecurityGroup;
  /** Once this exists, the subnet reaches the internet. */
  online: pulumi.Resource;
  /** Known to be on offer in the subnet's zone. */
  instanceType: pulumi.Output<string>;
}

/** A VPC of its own, because an account may have no default one. */
export function createNetwork(scope: Scope, values: VpnValues, tags: Promise<Tags>): Network {
  const { name, parent } = scope;
  const zones = zonesOffering(values, parent);
  const holdsServer = scope.precious({ because: "the server and its address cannot move to another" });
  const vpc = new aws.ec2.Vpc(VPC.nameIn(name), { cidrBlock: VPC_RANGE, tags }, holdsServer);
  const gateway = new aws.ec2.InternetGateway(`${name}-gateway`, { vpcId: vpc.id, tags }, holdsServer);
  const subnet = new aws.ec2.Subnet(
    `${name}-subnet`,
    {
      vpcId: vpc.id,
      cidrBlock: VPC_RANGE,
      // The first boot downloads packages before any Elastic IP is attached. Set on the instance, this would read as
      // changed whenever the instance is stopped.
      mapPublicIpOnLaunch: true,
      availabilityZone: zones.apply(([first]) => values.availabilityZone ?? first),
      tags,
    },
    // A zone that starts to offer the type must not move the server. A new subnet needs the old one's range.
    values.availabilityZone ? scope.deletedFirst() : { ...holdsServer, ignoreChanges: ["availabilityZone"] },
  );
  const routes = new aws.ec2.RouteTable(
    `${name}-routes`,
    { vpcId: vpc.id, routes: [{ cidrBlock: "0.0.0.0/0", gatewayId: gateway.id }], tags },
    scope.replaceable(),
  );
  const online = new aws.ec2.RouteTableAssociation(
    `${name}-subnet-routes`,
    { subnetId: subnet.id, routeTableId: routes.id },
    scope.deletedFirst(),
  );
  const securityGroup = new aws.ec2.SecurityGroup(
    `${name}-firewall`,
    {
      vpcId: vpc.id,
      ingress: ingressRules(values),
      egress: [{ protocol: "-1", fromPort: 0, toPort: 0, cidrBlocks: ["0.0.0.0/0"] }],
      tags,
    },
    scope.replaceable(),
  );
  // A new type is applied by stopping the instance, so one that its zone lacks would leave it stopped.
  const instanceType = pulumi.all([zones, subnet.availabilityZone]).apply(([offering, zone]) => {
    if (offering.includes(zone)) return values.instanceType;
    throw new Refusal(
      "type-not-in-zone",
      `The server is in ${zone}, which does not offer ${values.instanceType}. Keep the old type, or set availabilityZone to one of ${offering.join(", ")}, which replaces the server and keeps its address and users.`,
    );
  });
  return { vpc, subnet, securityGroup, online, instanceType };
}

function zonesOffering(
  { instanceType, availabilityZone }: VpnValues,
  parent: pulumi.Resource,
): pulumi.Output<[string, ...string[]]> {
  const filters = [{ name: "instance-type", values: [instanceType] }];
  const offerings = lookUp(parent, () =>
    aws.ec2.getInstanceTypeOfferings({ locationType: "availability-zone", filters }, { parent }),
  );
  return pulumi.output(offerings).apply(({ locations, region }): [string, ...string[]] => {
    // Local Zones, such as us-east-1-bos-1a, cost more and sort first.
    const [zone, ...others] = locations.filter((location) => location.length === region.length + 1).sort();
    if (zone && availabilityZone && !locations.includes(availabilityZone)) {
      throw new Refusal(
        "zone-lacks-type",
        `${availabilityZone} is not a zone of ${region} that offers ${instanceType}. Set availabilityZone to one of ${[zone, ...others].join(", ")}.`,
      );
    }
    if (zone) return [zone, ...others];
    throw new Refusal(
      "type-not-in-region",
      `No zone of ${region} offers ${instanceType}. Set instanceType to one that it does, or use another region.`,
    );
  });
}
