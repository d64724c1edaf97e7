import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { lookUp } from "../clouds/aws.ts";
import type { Tags } from "../clouds/aws-tags.ts";
import type { Scope } from "../state/scope.ts";
import { INSTANCE } from "./children.ts";
import { type Architecture, architectureOf } from "./instance-types.ts";
import type { Network } from "./network.ts";
import type { Parameters } from "./parameters.ts";
import type { VpnValues } from "./settings.ts";
import { renderUserData } from "./user-data.ts";

const DEBIAN_ACCOUNT = "136693071363";

export function createInstance(
  scope: Scope,
  values: VpnValues,
  network: Network,
  parameters: Parameters,
  tags: Promise<Tags>,
): aws.ec2.Instance {
  const { name, parent } = scope;
  const keyPair = values.sshPublicKey
    ? new aws.ec2.KeyPair(`${name}-ssh`, { publicKey: values.sshPublicKey, tags }, scope.replaceable())
    : undefined;
  const { pptp, wireguard } = values;
  const architecture = architectureOf(values.instanceType);
  return new aws.ec2.Instance(
    INSTANCE.nameIn(name),
    {
      ami: values.ami ?? newestDebian(architecture, parent),
      instanceType: network.instanceType,
      subnetId: network.subnet.id,
      vpcSecurityGroupIds: [network.securityGroup.id],
      iamInstanceProfile: parameters.instanceProfile.name,
      keyName: keyPair?.keyName,
      // A forwarded packet is one hop too far, so tunnel clients could get no token even without the firewall.
      metadataOptions: { httpEndpoint: "enabled", httpTokens: "required", httpPutResponseHopLimit: 1 },
      rootBlockDevice: { encrypted: true, volumeType: "gp3" },
      creditSpecification: /^t\d/.test(values.instanceType) ? { cpuCredits: values.cpuCredits } : undefined,
      userData: pulumi
        .all([network.vpc.region, parameters.path])
        .apply(([region, parameterPath]) => renderUserData({ region, parameterPath, pptp, wireguard })),
      // cloud-init runs user-data once for each instance, so a restart would not apply a change.
      userDataReplaceOnChange: true,
      tags,
    },
    scope.replaceable({
      dependsOn: [network.online, parameters.readPolicy, ...parameters.neededAtBoot],
      ignoreChanges: values.ami ? [] : ["ami"],
      // An instance that loses its Elastic IP gets another address only minutes after the run, too late for the outputs.
      replacementTrigger: `${architecture}, ${values.elasticIp ? "elastic" : "automatic"} address`,
    }),
  );
}

function newestDebian(architecture: Architecture, parent: pulumi.Resource): pulumi.Output<string> {
  // The 2 starts the date, and keeps out the backports images.
  const filters = [{ name: "name", values: [`debian-13-${architecture}-2*`] }];
  const image = lookUp(parent, () =>
    aws.ec2.getAmi({ owners: [DEBIAN_ACCOUNT], mostRecent: true, filters }, { parent }),
  );
  return pulumi.output(image).id;
}
