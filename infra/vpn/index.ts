import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { onAws, type Tagged } from "../clouds/aws-account.ts";
import { type Tags, tagsFrom } from "../clouds/aws-tags.ts";
import { parseArgs } from "../config/args.ts";
import { GuardedComponent } from "../state/guarded.ts";
import type { Scope } from "../state/scope.ts";
import { mapValues } from "../support/records.ts";
import { ADDRESS } from "./children.ts";
import { type Findings, guardVpn } from "./guard.ts";
import { createInstance } from "./instance.ts";
import { createNetwork } from "./network.ts";
import { createParameters } from "./parameters.ts";
import type { VpnClient, VpnProbe } from "./profiles.ts";
import { vpnSettings } from "./settings.ts";
import { vpnWarnings } from "./warnings.ts";

export { vpnClientFiles } from "./client-files.ts";
export type { VpnClient, VpnProbe } from "./profiles.ts";
export type { Routes as VpnRoutes } from "./routes.ts";

export interface MicroVpnArgs {
  /** One name for each device that connects, 100 at most. With none, nobody can. */
  users: string[];
  /** PPTP passwords by user. @default generated once and kept */
  passwords?: Record<string, pulumi.Input<string>>;
  /** @default true */
  pptp?: boolean;
  /** @default true */
  wireguard?: boolean;
  /** WireGuard's UDP port. @default 51820 */
  wireguardPort?: number;
  /** More UDP ports that reach WireGuard, each with a client file. @default 443, 123 and 53, as far as the security group has room */
  fallbackPorts?: number[];
  /** The tunnels' MTU. A path has to carry 60 bytes more. @default 1280 */
  mtu?: number;
  /** Stops the server once no client has carried traffic for this long. @default 0, which is never */
  idleMinutes?: number;
  /** Without one, a stopped server costs only its disk, and has a new address at each start. That needs `pptp: false`. @default true */
  elasticIp?: boolean;
  /** A name in your Cloudflare zone, which client files hold instead of the address. It needs @pulumi/cloudflare. @default none */
  hostname?: string;
  /** The IPv4 ranges that may connect. @default anywhere */
  allowedRanges?: string[];
  /** One or two public resolvers for clients. @default 1.1.1.1 and 9.9.9.9 */
  dnsServers?: string[];
  /** With `sshRanges`, opens SSH for the user `admin`. @default no SSH */
  sshPublicKey?: string;
  /** @default no SSH */
  sshRanges?: string[];
  /** An x86-64 or ARM type. @default t3.micro */
  instanceType?: string;
  /** `standard` slows a busy server down; `unlimited` bills for the extra CPU. @default standard */
  cpuCredits?: "standard" | "unlimited";
  /** @default the first zone that offers the instance type */
  availabilityZone?: string;
  /** A Debian 13 image. @default the newest when the instance is created */
  ami?: string;
  /** The stack whose record for `hostname` this one takes over. @default none: another stack's is refused */
  takeOverFrom?: string;
  /** The VPCs or instances of a lost state, to deploy a second server beside. @default none */
  deployBeside?: string[];
}

/** A PPTP and WireGuard server on one small EC2 instance. */
export class MicroVpn extends GuardedComponent<Findings & Tagged> {
  readonly vpc: aws.ec2.Vpc;
  readonly securityGroup: aws.ec2.SecurityGroup;
  readonly instance: aws.ec2.Instance;
  /**
   * The Elastic IP, which outlives a replacement of the instance. Without one it is `hostname`, or else the address that
   * Pulumi last saw, which is empty if the server was stopped.
   */
  readonly address: pulumi.Output<string>;
  /** Cloudflare's ids for the record of `hostname`, and the comment that marks it as the stack's. */
  readonly dnsRecord: pulumi.Output<{ zoneId: string; id: string; mark: string } | undefined>;
  /** What `verify` shakes hands with. Secret, and undefined with `wireguard` off. */
  readonly probe: pulumi.Output<VpnProbe | undefined>;
  /** What each user needs to connect. Secret. */
  readonly clients: pulumi.Output<Record<string, VpnClient>>;

  constructor(name: string, args: MicroVpnArgs, opts?: pulumi.ComponentResourceOptions) {
    const values = parseArgs(vpnSettings, args, `MicroVpn ${name}`);
    const guarding = onAws(name, opts, {
      kind: "vpn",
      tagActions: ["iam:TagRole", "iam:TagInstanceProfile", "ssm:AddTagsToResource"],
      guard: (scope, stored) => guardVpn(scope, values, stored),
    });
    super("shoestring:index:MicroVpn", name, opts, guarding);
    const { scope, findings } = this;
    scope.warn(findings.then(({ warnings }) => [...vpnWarnings(values), ...warnings]));

    // Naming them has always needed ec2:CreateTags.
    const ec2Tags = findings.then(({ tagging }) => ({ Name: name, ...tagging.always }));
    const network = createNetwork(scope, values, ec2Tags);
    const parameters = createParameters(scope, values, network.vpc, tagsFrom(findings));
    this.vpc = network.vpc;
    this.securityGroup = network.securityGroup;
    this.instance = createInstance(scope, values, network, parameters, ec2Tags);

    const elasticIp = values.elasticIp ? attachElasticIp(scope, this.instance, ec2Tags) : undefined;
    this.address = elasticIp ?? pulumi.output(values.hostname ?? this.instance.publicIp);
    const record = findings.then(({ createRecord }) => createRecord?.(this.instance, elasticIp));
    this.dnsRecord = pulumi.output(record);
    this.probe = parameters.probe;
    this.clients = pulumi.secret(
      pulumi
        .all([values.hostname ?? this.address, pulumi.output(parameters.credentials)])
        .apply(([server, credentials]) => mapValues(credentials, (held, user) => ({ user, server, ...held }))),
    );
    record.then(() => scope.finish());
  }
}

function attachElasticIp(scope: Scope, instance: aws.ec2.Instance, tags: Promise<Tags>): pulumi.Output<string> {
  const elasticIp = new aws.ec2.Eip(
    ADDRESS.nameIn(scope.name),
    { domain: "vpc", tags },
    scope.precious({ because: "client files hold the address, and it would be gone for good" }),
  );
  new aws.ec2.EipAssociation(
    `${scope.name}-address-link`,
    { allocationId: elasticIp.allocationId, instanceId: instance.id },
    scope.deletedFirst(),
  );
  return elasticIp.publicIp;
}
