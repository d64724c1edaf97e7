// What Pulumi's state held before this run. No dashboard can edit it, so it is how a stack knows what it owns.

import { setTimeout as sleep } from "node:timers/promises";
import * as pulumi from "@pulumi/pulumi";
import type { InvokeResponse } from "@pulumi/pulumi/proto/provider_pb.js";
import messages from "@pulumi/pulumi/proto/resource_pb.js";
import { z } from "zod";
import { command } from "../problems/commands.ts";
import { type Message, say } from "../problems/message.ts";
import { Refusal } from "../problems/refusal.ts";
import type { Child } from "./child.ts";
import { callMonitor, Struct, sentValue } from "./monitor.ts";

/** Built into the engine, and wrapped by no SDK. */
export const READ_STATE = "pulumi:pulumi:readStackResourceOutputs";

const ATTEMPTS = 10;

/** What to do about a read that would fail again, by the engine's words. */
const LASTING_CAUSES: [RegExp, Message][] = [
  // The old layout has no projects, so the engine takes all of ORG/PROJECT/STACK for a stack's name.
  [
    /a stack name (may only contain|cannot exceed)/,
    say`The state is in Pulumi's old layout. To move all of the backend's stacks to the new one, run: ${command.stateUpgrade}`,
  ],
  [/unrecognized function name/, "This version of Pulumi lacks that function. Use Pulumi 3.248."],
];

const state = z.object({ outputs: z.record(z.string(), z.object({ outputs: z.unknown() })) });

type State = z.output<typeof state>["outputs"];

export type ReadState = () => Promise<State>;

/** Of a component's state. Formats 1 and 2 stored no number. */
export const FORMAT = 3;

const notes = z
  .object({
    format: z.number(),
    /** The AWS account that the component is in. */
    account: z.string(),
    /** What its Cloudflare records are marked with. */
    token: z.string(),
    /** Its bucket has a name that Pulumi did not make up, and would not keep by itself. */
    hasOwnName: z.boolean(),
  })
  .partial();

/** What a component stores about itself, as its own outputs. */
export type Notes = z.output<typeof notes>;

/** Undefined always means that state has no such resource. One that does not fit its schema stops the run. */
export interface Stored {
  notes: Notes;
  child<Outputs>(child: Child<Outputs>): Outputs | undefined;
  /** The same for the children of that type in every component of this kind, by name. */
  siblingsOfType<Outputs>(child: Child<Outputs>): [name: string, outputs: Outputs][];
  /** The outputs of the component's children whose type starts like this, by the names that they have now. */
  childrenOf(typePrefix: string): Map<string, Record<string, unknown>>;
}

/** For an output that is known in previews too. */
export function whenKnown<Value>(output: pulumi.Output<Value>): Promise<Value> {
  return new Promise((resolve) => output.apply(resolve));
}

/** As `dependsOn`, this waits for the resource's step to end, and stores no dependency on it. */
export const after = (resource: pulumi.Resource | undefined): Promise<pulumi.Resource[]> =>
  resource ? whenKnown(resource.urn).then(() => []) : Promise.resolve([]);

const nameIn = (urn: string): string => urn.split("::").slice(3).join("::");

export async function readStored(
  type: string,
  name: string,
  { parent, aliases = [] }: pulumi.ResourceOptions = {},
  read: ReadState = readState,
): Promise<Stored> {
  const [current, formerly, resources] = await Promise.all([
    // The root is no part of a URN, even where it is given as the parent.
    whenKnown(pulumi.createUrn(name, type, parent)).then((urn) => urn.replace("pulumi:pulumi:Stack$", "")),
    Promise.all(aliases.map((alias) => formerName(alias, name))),
    read(),
  ]);
  const urns = Object.keys(resources);
  const isFormer = (urn: string): boolean => formerly.some((former) => urn.endsWith(`${type}::${former}`));
  const urn = current in resources ? current : (urns.find(isFormer) ?? current);
  const storedName = nameIn(urn);
  const parse = <Outputs>(key: string, schema: z.ZodType<Outputs>): Outputs => {
    const outputs = pulumi.runtime.deserializeProperty(resources[key]?.outputs ?? {});
    const { success, data, error } = schema.safeParse(pulumi.runtime.unwrapRpcSecret(outputs));
    if (success) return data;
    const fields = error.issues.map(({ path }) => path.join(".")).join(", ");
    throw new Refusal(
      "invalid-state",
      say`Nothing was changed: the state of ${nameIn(key)} has no valid ${fields}, so this cannot tell what a change would lose. Its creation may have failed, or the state was edited. To read it again, run: ${command.refresh}`,
    );
  };
  const own = parse(urn, notes);
  if ((own.format ?? 0) > FORMAT) {
    throw new Refusal(
      "later-format",
      `Nothing was changed: a later release of shoestring-infra stored ${storedName} in format ${own.format}, and this one reads up to format ${FORMAT}. Upgrade it.`,
    );
  }
  const under = `${urn.slice(0, -`::${storedName}`.length)}$`;
  return {
    notes: own,
    child({ type: childType, nameIn: childNameIn, outputs }) {
      const childName = childNameIn(name);
      // As in the engine, a child that is named after its parent is renamed with it.
      const named = (parentName: unknown): string =>
        childName.startsWith(name) ? parentName + childName.slice(name.length) : childName;
      // A run that failed may have renamed the component, and not yet this child.
      const keys = [storedName, ...formerly].map((parentName) => `${under}${childType}::${named(parentName)}`);
      const key = keys.find((one) => one in resources);
      return key ? parse(key, outputs) : undefined;
    },
    siblingsOfType: ({ type: childType, outputs }) =>
      urns.filter((key) => key.includes(`${type}$${childType}::`)).map((key) => [nameIn(key), parse(key, outputs)]),
    childrenOf(typePrefix) {
      // A child's URN has its parent's type and not its name, so of two components the longer name that fits wins.
      const longer = urns.filter((key) => key.startsWith(`${urn}-`)).map((key) => `${nameIn(key)}-`);
      const isOwn = (child: string): boolean =>
        child.startsWith(`${storedName}-`) && !longer.some((prefix) => child.startsWith(prefix));
      const keys = urns.filter((key) => key.startsWith(under + typePrefix) && isOwn(nameIn(key)));
      return new Map(keys.map((key) => [name + nameIn(key).slice(storedName.length), parse(key, z.looseObject({}))]));
    },
  };
}

async function formerName(alias: pulumi.Input<pulumi.URN | pulumi.Alias>, name: string): Promise<unknown> {
  return sentValue(
    pulumi.output(alias).apply((given) => (typeof given === "string" ? nameIn(given) : (given.name ?? name))),
  );
}

const fullName = (organization: string): string => `${organization}/${pulumi.getProject()}/${pulumi.getStack()}`;

/** Gives the answer, or the error in its place. */
function askForState(stackName: string): Promise<unknown> {
  // Not through the SDK's invoke, which would try to bring every resource that the state refers to back to life.
  const request = new messages.ResourceInvokeRequest().setTok(READ_STATE).setArgs(Struct.fromJavaScript({ stackName }));
  return callMonitor<InvokeResponse>((monitor, answer) => monitor.invoke(request, answer)).then(
    (response) => response.getReturn()?.toJavaScript(),
    (error: unknown) => error,
  );
}

/** A program's own mocks have no state, unless they answer the call. */
export const readMockState: ReadState = async () =>
  state.safeParse(await askForState(fullName("mocks"))).data?.outputs ?? {};

export async function readState(attempt = 1): Promise<State> {
  const stackName = fullName(pulumi.getOrganization());
  const reply = await askForState(stackName);
  const { data } = state.safeParse(reply);
  if (data) return data.outputs;
  const said = reply instanceof Error ? reply.message : "no answer";
  const lasting = LASTING_CAUSES.find(([words]) => words.test(said))?.[1];
  // The engine may be writing the state at that moment, and the read then fails.
  if (!lasting && attempt < ATTEMPTS) return sleep(100 * attempt).then(() => readState(attempt + 1));
  throw new Refusal(
    "unreadable-state",
    say`Nothing was changed, because Pulumi did not show the program the state of ${stackName}: ${said}. ${lasting ?? "Run this again."}`,
  );
}
