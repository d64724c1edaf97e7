// The server as EC2 shows it.

import {
  DescribeInstancesCommand,
  EC2Client,
  GetConsoleOutputCommand,
  type Instance,
  StartInstancesCommand,
  StopInstancesCommand,
} from "@aws-sdk/client-ec2";
import { explainPolicyDenial } from "../../../infra/clouds/aws-denial.ts";
import { command } from "../../../infra/problems/commands.ts";
import { type Message, say } from "../../../infra/problems/message.ts";
import { wordsSince } from "./console.ts";
import type { VpnOutputs } from "./outputs.ts";

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";

export interface Sighting {
  state: "pending" | "running" | "stopping" | "stopped" | "gone";
  address?: string;
  /** Of the latest start. */
  launchedAt: Date;
}

const patience = (): { abortSignal: AbortSignal } => ({ abortSignal: AbortSignal.timeout(20_000) });

export class Server {
  readonly #ec2: EC2Client;
  readonly #id: string;
  readonly #region: string;

  constructor({ instanceId, region }: VpnOutputs, profile?: string) {
    this.#ec2 = new EC2Client({ region, profile });
    this.#id = instanceId;
    this.#region = region;
  }

  get consoleCommand(): string {
    return `aws ec2 get-console-output --latest --output text --region ${this.#region} --instance-id ${this.#id}`;
  }

  get whenGone(): Message {
    return say`Use credentials of the account that holds ${this.#id}. If it was terminated, run: ${command.upRefresh}`;
  }

  explainDenial(said: string): string | undefined {
    return explainPolicyDenial(
      said,
      this.#region,
      `The server is in ${this.#region}, so use credentials of the account that holds it.`,
    );
  }

  /** By filter, which gives an empty list for an id that EC2 has forgotten. */
  async #find(filter: string, value: string): Promise<Instance[]> {
    const command = new DescribeInstancesCommand({ Filters: [{ Name: filter, Values: [value] }] });
    const { Reservations = [] } = await this.#ec2.send(command, patience());
    return Reservations.flatMap(({ Instances = [] }) => Instances);
  }

  /** A replacement that failed half-way leaves a new instance running, which the outputs do not name yet. */
  async successor(): Promise<string | undefined> {
    const [own] = await this.#find("instance-id", this.#id);
    if (!own?.VpcId) return undefined;
    return (await this.#find("vpc-id", own.VpcId)).find(
      ({ InstanceId, State, IamInstanceProfile }) =>
        InstanceId !== this.#id && State?.Name === "running" && IamInstanceProfile?.Arn === own.IamInstanceProfile?.Arn,
    )?.InstanceId;
  }

  async look(): Promise<Sighting> {
    const [{ State, PublicIpAddress, LaunchTime } = {}] = await this.#find("instance-id", this.#id);
    const name = State?.Name ?? "terminated";
    const state = name === "terminated" || name === "shutting-down" ? "gone" : name;
    return { state, address: PublicIpAddress, launchedAt: LaunchTime ?? new Date(0) };
  }

  /** What it has said on its console since its latest start. */
  async words({ launchedAt }: Sighting): Promise<string[]> {
    const read = (Latest: boolean): Promise<{ Output?: string }> =>
      this.#ec2.send(new GetConsoleOutputCommand({ InstanceId: this.#id, Latest }), patience());
    // Instance types from before Nitro have no "latest".
    const { Output = "" } = await read(true).catch((error: Error) =>
      error.name === "UnsupportedOperation" ? read(false) : Promise.reject(error),
    );
    return wordsSince(Buffer.from(Output, "base64").toString(), launchedAt);
  }

  async start(): Promise<void> {
    await this.#ec2.send(new StartInstancesCommand({ InstanceIds: [this.#id] }), patience());
  }

  async stop(): Promise<void> {
    await this.#ec2.send(new StopInstancesCommand({ InstanceIds: [this.#id] }), patience());
  }
}
