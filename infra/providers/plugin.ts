// Asks a cloud through its Pulumi plugin, which signs in exactly as it does for the engine, and needs no SDK of that cloud.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import type { ServiceError } from "@grpc/grpc-js";
import type { InvokeResponse } from "@pulumi/pulumi/proto/provider_pb.js";
import { configured } from "./stack-config.ts";

export interface Plugin {
  name: string;
  version: string;
  /** The plugin's keys in the stack's config, without their namespace. */
  keys: string[];
}

/** The engine prefers one on PATH to its own. */
function executableOf({ name, version }: Plugin): string | undefined {
  const { PATH = "", PULUMI_HOME, PULUMI_IGNORE_AMBIENT_PLUGINS = "" } = process.env;
  const ambient = /^(1|true)$/i.test(PULUMI_IGNORE_AMBIENT_PLUGINS) ? [] : PATH.split(delimiter);
  const installed = join(PULUMI_HOME || join(homedir(), ".pulumi"), "plugins", `resource-${name}-v${version}`);
  const file = `pulumi-resource-${name}${process.platform === "win32" ? ".exe" : ""}`;
  return [...ambient, installed].map((folder) => join(folder, file)).find(existsSync);
}

function answered<Answer>(
  call: (answer: (error: ServiceError | null, answer: Answer) => void) => void,
): Promise<Answer> {
  return new Promise((resolve, reject) =>
    call((error, answer) => (error ? reject(new Error(error.details)) : resolve(answer))),
  );
}

/** The result of a look-up that takes no arguments. Undefined if the plugin is in none of the usual places. */
export async function askPlugin(plugin: Plugin, token: string): Promise<Record<string, unknown> | undefined> {
  const executable = executableOf(plugin);
  if (!executable) return undefined;
  // The SDK's own copies, which this process has loaded already.
  const load = createRequire(createRequire(join(process.cwd(), "/")).resolve("@pulumi/pulumi"));
  const grpc: typeof import("@grpc/grpc-js") = load("@grpc/grpc-js");
  const services: typeof import("@pulumi/pulumi/proto/provider_grpc_pb.js") = load("./proto/provider_grpc_pb.js");
  const messages: typeof import("@pulumi/pulumi/proto/provider_pb.js") = load("./proto/provider_pb.js");
  const { Struct }: typeof import("google-protobuf/google/protobuf/struct_pb.js") = load(
    "google-protobuf/google/protobuf/struct_pb.js",
  );
  const engineAddress = process.argv.slice(-1);
  // In a group of its own, so that what it starts can be ended with it.
  const detached = process.platform !== "win32";
  const child = spawn(executable, engineAddress, { detached, stdio: ["ignore", "pipe", "ignore"] });
  const [port] = await Promise.race([once(child.stdout, "data"), once(child, "exit").then(() => [])]);
  if (!port) throw new Error(`${executable} did not start`);
  const client = new services.ResourceProviderClient(
    `127.0.0.1:${Number.parseInt(String(port), 10)}`,
    grpc.credentials.createInsecure(),
    { "grpc.enable_http_proxy": 0 },
  );
  try {
    const request = new messages.ConfigureRequest();
    const settings = plugin.keys.flatMap((key): [string, string][] => {
      const value = configured(`${plugin.name}:${key}`);
      return value === undefined ? [] : [[key, value]];
    });
    for (const [key, value] of settings) request.getVariablesMap().set(`${plugin.name}:config:${key}`, value);
    request.setArgs(Struct.fromJavaScript(Object.fromEntries(settings)));
    await answered((answer) => client.configure(request, answer));
    const lookUp = new messages.InvokeRequest().setTok(token).setArgs(new Struct());
    return (await answered<InvokeResponse>((answer) => client.invoke(lookUp, answer))).getReturn()?.toJavaScript();
  } finally {
    client.close();
    if (child.pid && child.exitCode === null) process.kill(detached ? -child.pid : child.pid);
  }
}
