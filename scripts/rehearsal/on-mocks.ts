// Runs a program in this process, on the SDK's mocks and the stand-in tables.

import * as pulumi from "@pulumi/pulumi";
import type { RawConfig } from "../../infra/config/raw.ts";
import { setMockTarget } from "../../infra/problems/run.ts";
import type { Target } from "../../infra/problems/target.ts";
import { READ_STATE } from "../../infra/state/stored.ts";
import { TEMPLATE_NAME } from "../../infra/support/project.ts";
import { cloudflareProvider, isCloudflareStandIn } from "./stand-ins/cloudflare.ts";
import { StandInCloudflare } from "./stand-ins/cloudflare-api.ts";
import { lookUp, materialise } from "./stand-ins/index.ts";
import { revealSecrets } from "./stand-ins/secrets.ts";
import { digest, type Props, placeIn } from "./stand-ins/table.ts";

export interface PlannedResource {
  type: string;
  name: string;
  parent?: string;
  inputs: Props;
  options: pulumi.CustomResourceOptions;
}

export interface MockRun {
  resources: PlannedResource[];
  warnings: string[];
  outputs: Props;
}

/** What the dynamic resources would add to their inputs. */
const DYNAMIC_OUTPUTS = {
  siteId: "stand-in-site",
  hadCertificate: false,
  rulesetId: "stand-in-ruleset",
  revision: "1",
};

/** The SDK reports a failed look-up by its `details`. */
function asRpcError(error: Error): never {
  throw Object.assign(error, { details: error.message });
}

let onStrayError: (error: unknown) => void = () => {};

/** One refusal turns up in many promises, and the last of them may come during the next run. */
const passed = new WeakSet<object>();

function passOn(error: unknown): void {
  if (!pulumi.RunError.isInstance(error) && !String(error).includes("failed to register new resource")) throw error;
  if (passed.has(Object(error))) return;
  passed.add(Object(error));
  onStrayError(error);
}

export async function runOnMocks(
  stack: string,
  program: () => Promise<unknown>,
  {
    zone = new StandInCloudflare(),
    config,
    target,
  }: { zone?: StandInCloudflare; config?: RawConfig; target?: Target } = {},
): Promise<MockRun> {
  const resources: PlannedResource[] = [];
  const names = new Map<pulumi.Resource | undefined, string>();
  const warnings: string[] = [];
  const place = placeIn({ region: config?.values["aws:region"] });
  const headers = { authorization: `Bearer ${zone.token}` };
  const cloudflare = cloudflareProvider(async (method, url, body = "") => zone.answer({ method, url, headers, body }));
  await pulumi.runtime.setMocks(
    {
      async call({ token, inputs }) {
        if (token === READ_STATE) return { outputs: {} };
        if (isCloudflareStandIn(token))
          return cloudflare.invoke(token, inputs).then(({ outputs }) => outputs, asRpcError);
        return lookUp(token, revealSecrets(inputs), [], place);
      },
      async newResource({ type, name, inputs, custom, id: existingId }) {
        const plain = revealSecrets(inputs);
        for (const planned of resources) if (planned.type === type && planned.name === name) planned.inputs = plain;
        if (existingId) return { id: existingId, state: inputs };
        if (!custom || type.startsWith("pulumi"))
          return { id: name, state: { ...inputs, output: inputs.input, ...DYNAMIC_OUTPUTS } };
        if (isCloudflareStandIn(type)) {
          const { id, outs } = await cloudflare.create(`::::${type}::${name}`, inputs);
          return { id, state: outs };
        }
        const { id, outputs } = materialise(type, name, plain, digest(name).slice(0, 32), place);
        return { id, state: { ...inputs, ...outputs } };
      },
    },
    config?.project ?? TEMPLATE_NAME,
    stack,
  );
  setMockTarget(target);
  // For resources that the user added, which may read config of their own.
  pulumi.runtime.setAllConfig(config?.values ?? {}, config?.secretKeys);
  // With no engine to log to, the SDK prints a warning.
  const { warn } = console;
  console.warn = (line: string) => warnings.push(line.replace(/^warning: \[runtime\] /, ""));
  // A refusal inside an `apply` reaches nobody's `catch`, and turns up in many promises.
  const refused = new Promise<never>((_resolve, reject) => {
    onStrayError = reject;
  });
  if (!process.listeners("unhandledRejection").includes(passOn)) process.on("unhandledRejection", passOn);
  try {
    const run = pulumi.runtime.runInPulumiStack(async () => {
      pulumi.runtime.registerStackTransformation(({ resource, type, name, opts }) => {
        names.set(resource, name);
        resources.push({ type, name, parent: names.get(opts.parent), inputs: {}, options: opts });
        return undefined;
      });
      return program();
    });
    const outputs = await Promise.race([run, refused]);
    await Promise.race([pulumi.runtime.disconnect(), refused]);
    return { resources, warnings, outputs: outputs ?? {} };
  } catch (error) {
    passed.add(Object(error));
    throw error;
  } finally {
    console.warn = warn;
    setMockTarget(undefined);
  }
}
