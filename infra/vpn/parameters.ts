// Secrets, and settings that can change on a running server, reach it through Parameter Store.
import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import type { TagsFor } from "../clouds/aws-tags.ts";
import { checkedSecret } from "../config/args.ts";
import { generatedSecret } from "../state/generated-secret.ts";
import type { Scope } from "../state/scope.ts";
import { after } from "../state/stored.ts";
import { tunnelAddress } from "./addresses.ts";
import { publicKeyOf, randomKey, randomPassword } from "./keys.ts";
import { wireguardPorts } from "./ports.ts";
import type { VpnClient, VpnProbe } from "./profiles.ts";
import { pptpPassword, type VpnValues } from "./settings.ts";

export interface Parameters {
  path: pulumi.Output<string>;
  neededAtBoot: aws.ssm.Parameter[];
  instanceProfile: aws.iam.InstanceProfile;
  readPolicy: aws.iam.RolePolicy;
  credentials: Record<string, pulumi.Output<Pick<VpnClient, "pptp" | "wireguard">>>;
  probe: pulumi.Output<VpnProbe | undefined>;
}

export function createParameters(scope: Scope, values: VpnValues, vpc: aws.ec2.Vpc, tagsFor: TagsFor): Parameters {
  const { name } = scope;
  // The VPC's id keeps two stacks in one account apart.
  const path = pulumi.interpolate`/shoestring-vpn/${vpc.id}`;
  // One at a time: Parameter Store answers writes side by side with TooManyUpdates, which the provider does not retry.
  // Each waits for the one before and does not depend on it, so that it can be targeted alone.
  let previous: aws.ssm.Parameter | undefined;
  const because = "the server would be without it meanwhile, and an update can change all of it";
  const store = (suffix: string, leaf: string, value: object): aws.ssm.Parameter => {
    previous = new aws.ssm.Parameter(
      `${name}-${suffix}`,
      {
        name: pulumi.interpolate`${path}/${leaf}`,
        type: "SecureString",
        value: pulumi.secret(pulumi.jsonStringify(value)),
        // The path is this stack's alone, so one that is there is from an up that was killed.
        overwrite: true,
        tags: tagsFor(`${name}-${suffix}`),
      },
      scope.precious({ because, unlessNew: ["name"] }, { dependsOn: after(previous) }),
    );
    return previous;
  };

  // Keys and passwords exist whichever protocols are on, so that switching one off and on again keeps them.
  const serverKey = generatedSecret(scope, `${name}-server-key`, randomKey());
  const server = store("server", "server", { privateKey: serverKey });
  const serverPublicKey = serverKey.apply(publicKeyOf);
  const probeKey = generatedSecret(scope, `${name}-probe-key`, randomKey());
  const { dnsServers, mtu, idleMinutes } = values;
  const ports = wireguardPorts(values);
  const settings = store("settings", "settings", {
    dnsServers,
    ports,
    mtu,
    idleMinutes,
    probeKey: probeKey.apply(publicKeyOf),
  });
  const ownPasswords = new Map(Object.entries(values.passwords));

  // One parameter for each user stays far below the 4 KB limit however many there are.
  const credentials = values.users.map((user) => {
    const privateKey = generatedSecret(scope, `${name}-key-${user}`, randomKey());
    const own = ownPasswords.get(user);
    const password =
      own === undefined
        ? generatedSecret(scope, `${name}-password-${user}`, randomPassword())
        : checkedSecret(own, pptpPassword, `The password of ${user}`);
    const address = tunnelAddress(user, "wireguard");
    store(`user-${user}`, `users/${user}`, {
      user,
      ...(values.pptp && { pptp: { password, address: tunnelAddress(user, "pptp") } }),
      ...(values.wireguard && { wireguard: { publicKey: privateKey.apply(publicKeyOf), address } }),
    });
    const held = pulumi.output({
      ...(values.pptp && { pptp: { password, dnsServers } }),
      ...(values.wireguard && { wireguard: { privateKey, address, serverPublicKey, dnsServers, ports, mtu } }),
    });
    return [user, held] as const;
  });
  return {
    path,
    neededAtBoot: [server, settings],
    credentials: Object.fromEntries(credentials),
    probe: pulumi.secret(values.wireguard ? { privateKey: probeKey, serverPublicKey, ports } : undefined),
    ...createReader(scope, path, vpc, tagsFor),
  };
}

function createReader(
  scope: Scope,
  path: pulumi.Output<string>,
  vpc: aws.ec2.Vpc,
  tagsFor: TagsFor,
): Pick<Parameters, "instanceProfile" | "readPolicy"> {
  const { name } = scope;
  const policy = (statement: object): pulumi.Output<string> =>
    pulumi.jsonStringify({ Version: "2012-10-17", Statement: [{ Effect: "Allow", ...statement }] });
  const role = new aws.iam.Role(
    `${name}-role`,
    {
      assumeRolePolicy: policy({ Action: "sts:AssumeRole", Principal: { Service: "ec2.amazonaws.com" } }),
      tags: tagsFor(`${name}-role`),
    },
    scope.replaceable(),
  );
  const pathArn = pulumi.all([vpc.arn, path]).apply(([arn, prefix]) => {
    const [, partition, , region, account] = arn.split(":");
    return `arn:${partition}:ssm:${region}:${account}:parameter${prefix}`;
  });
  const readPolicy = new aws.iam.RolePolicy(
    `${name}-read-parameters`,
    {
      role: role.name,
      policy: policy({ Action: "ssm:GetParametersByPath", Resource: [pathArn, pulumi.interpolate`${pathArn}/*`] }),
    },
    scope.replaceable(),
  );
  return {
    readPolicy,
    instanceProfile: new aws.iam.InstanceProfile(
      `${name}-profile`,
      { role: role.name, tags: tagsFor(`${name}-profile`) },
      scope.replaceable(),
    ),
  };
}
