// Runs a function's files under Google's own framework, with a stand-in for Cloudflare's purge call.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { z } from "zod";
import { mapValues } from "../../../infra/support/records.ts";
import type { StandInAccount } from "../../rehearsal/stand-ins/account.ts";
import { freePort, type Received, type Reply, serve, until } from "../../support/loopback.ts";
import { requireRuntime } from "./runtimes.ts";

export interface Deployed {
  files: Record<string, string>;
  entryPoint: string;
  env: Record<string, string>;
}

export interface RunningEndpoint {
  url: string;
  pid?: number;
  purges: Received[];
  log(): string;
  stop(): Promise<void>;
}

// The framework has no option for the address, and would listen on all of them.
const ON_LOOPBACK = `const { prototype } = require("node:net").Server, { listen } = prototype;
prototype.listen = function (port, ready) { return listen.call(this, port, "127.0.0.1", ready); };`;

const functionInputs = z.object({
  buildConfig: z.object({
    entryPoint: z.string(),
    source: z.object({ storageSource: z.object({ object: z.string() }) }),
  }),
  serviceConfig: z.object({
    environmentVariables: z.record(z.string(), z.string()),
    secretEnvironmentVariables: z.array(z.object({ key: z.string(), secret: z.string(), version: z.string() })),
  }),
});
const archive = z.object({ assets: z.record(z.string(), z.looseObject({ text: z.string() })) });

/** The function at `url` as it was deployed: the archive that it names, and the secret versions that it pins. */
export function deployedFunction(account: StandInAccount, url: string): Deployed {
  const found = account.list("gcp:cloudfunctionsv2/function:Function").find(({ outputs }) => outputs.url === url);
  const { buildConfig, serviceConfig } = functionInputs.parse(found?.inputs);
  const object = account
    .list("gcp:storage/bucketObject:BucketObject")
    .find(({ inputs }) => inputs.name === buildConfig.source.storageSource.object);
  const versions = account.list("gcp:secretmanager/secretVersion:SecretVersion");
  const secrets = serviceConfig.secretEnvironmentVariables.map(({ key, secret, version }) => [
    key,
    z.string().parse(versions.find(({ id }) => id.endsWith(`/${secret}/versions/${version}`))?.inputs.secretData),
  ]);
  return {
    files: mapValues(archive.parse(object?.inputs.source).assets, ({ text }) => text),
    entryPoint: buildConfig.entryPoint,
    env: { ...serviceConfig.environmentVariables, ...Object.fromEntries(secrets) },
  };
}

export async function startFunction(
  { files, entryPoint, env }: Deployed,
  cloudflare = (): Reply => ({ body: '{"success":true}' }),
): Promise<RunningEndpoint> {
  const folder = mkdtempSync(join(tmpdir(), "shoestring-function-"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  writeFileSync(join(folder, "on-loopback.cjs"), ON_LOOPBACK);
  const [api, port] = [await serve(cloudflare), await freePort()];
  const framework = join(requireRuntime.resolve("@google-cloud/functions-framework"), "../main.js");
  const child = spawn(
    process.execPath,
    ["--require=./on-loopback.cjs", framework, `--target=${entryPoint}`, `--port=${port}`],
    {
      cwd: folder,
      env: { ...env, NODE_ENV: "production", CLOUDFLARE_BASE_URL: api.url },
    },
  );
  const exited = once(child, "exit");
  let log = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk) => {
      log += chunk;
    });
  }
  const url = `http://127.0.0.1:${port}/`;
  const stop = async (): Promise<void> => {
    child.kill("SIGKILL");
    await Promise.all([exited, api.close()]);
    rmSync(folder, { recursive: true });
  };
  await until(async () => child.exitCode ?? fetch(url), 5);
  if (child.exitCode === null) return { url, pid: child.pid, purges: api.requests, log: () => log, stop };
  await stop();
  throw new Error(`The function did not start: ${log}`);
}
