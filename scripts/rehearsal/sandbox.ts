// A throw-away place where the real engine runs this project against stand-in providers.
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { stringify } from "yaml";
import {
  entriesOf,
  ownNamespace,
  PROVIDER_NAMESPACES,
  type RawConfig,
  splitNamespace,
} from "../../infra/config/raw.ts";
import { packagePath, projectPath } from "../../infra/support/project.ts";
import { shellWord } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { writeExecutable } from "../support/executable.ts";
import { type LocalServer, type Reply, serve } from "../support/loopback.ts";
import { type Finished, type RunOptions, run } from "../support/process.ts";
import { projectName } from "../support/project-file.ts";
import type { Configured } from "../support/stack-file.ts";
import { pluginVersions, standInProgram } from "./plugins.ts";
import { StandInAccount } from "./stand-ins/account.ts";
import { StandInCloudflare } from "./stand-ins/cloudflare-api.ts";
import { StandInNetlify } from "./stand-ins/netlify.ts";
import { standInVault } from "./stand-ins/vault.ts";

const PLACES = ["aws:region", "gcp:project"];

export interface RunningStandIns {
  /** Points the program at them. */
  env: NodeJS.ProcessEnv;
  close(): Promise<unknown>;
}

export type StartStandIns = (account: StandInAccount, configured: Configured) => Promise<RunningStandIns>;

type StandInsOf = (stack: string) => Promise<StartStandIns | undefined>;

export class Sandbox {
  readonly folder = mkdtempSync(join(tmpdir(), "shoestring-"));
  readonly project = join(this.folder, "project");
  readonly state = join(this.folder, "state");
  readonly account = new StandInAccount(join(this.folder, "stand-in-account"));
  readonly netlify = new StandInNetlify();
  readonly cloudflare = new StandInCloudflare();
  readonly engine: string;
  readonly cloudflareServer: Promise<LocalServer> = serve((request) => this.cloudflare.answer(request));
  readonly netlifyServer: Promise<LocalServer> = serve((request) => this.netlify.answer(request));
  /** The answer of a new Worker or function to the request that its hooks wait on. */
  endpointReply = (): Reply => ({ status: 403, body: "bad signature" });
  readonly #endpointServer = serve(() => this.endpointReply());
  readonly #vaultServer = serve(standInVault);
  readonly #standIns: RunningStandIns[] = [];
  readonly #standInsOf: StandInsOf;
  readonly #pluginVersions = pluginVersions();

  /** Built from nothing, so that no credential, login or proxy of the user's gets in. */
  readonly env: NodeJS.ProcessEnv = {
    PATH: [dirname(process.execPath), process.env.PATH].join(delimiter),
    HOME: this.folder,
    TMPDIR: this.folder,
    USER: "rehearsal",
    PULUMI_HOME: join(this.folder, "pulumi"),
    PULUMI_BACKEND_URL: pathToFileURL(this.state).href,
    PULUMI_CONFIG_PASSPHRASE: "throw-away",
    VAULT_SERVER_TOKEN: "stand-in",
    PULUMI_SKIP_UPDATE_CHECK: "true",
    // With these two a real provider is neither taken from PATH nor downloaded.
    PULUMI_IGNORE_AMBIENT_PLUGINS: "true",
    PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
    AWS_EC2_METADATA_DISABLED: "true",
    NETLIFY_AUTH_TOKEN: this.netlify.token,
    CLOUDFLARE_API_TOKEN: this.cloudflare.token,
  };

  constructor(engine: string, standInsOf: StandInsOf) {
    this.#standInsOf = standInsOf;
    this.engine = engine;
    mkdirSync(this.state);
    // Pulumi writes stack files beside Pulumi.yaml, so it must not run in the checkout.
    mkdirSync(this.project);
    copyFileSync(projectPath("Pulumi.yaml"), join(this.project, "Pulumi.yaml"));
    for (const entry of ["infra", "scripts", "node_modules", "package.json"])
      symlinkSync(projectPath(entry), join(this.project, entry));
    const outfile = join(this.folder, "stand-in-provider.mjs");
    writeFileSync(outfile, standInProgram());
    for (const name of this.#pluginVersions.keys())
      this.installPlugin(name, (version) => ["node", outfile, version, this.account.folder]);
  }

  /** Makes runs shorter than a user's, so not for a benchmark of those. */
  hurry(): void {
    // For the dynamic providers, which Pulumi.yaml's nodeargs do not reach.
    this.env.NODE_OPTIONS = `--require=${JSON.stringify(packagePath("scripts/bootstrap/defer-sdk-tools.cjs"))}`;
    // The engine's runs are short, and collecting garbage less often saves a quarter of its start-up.
    this.env.GOGC = "400";
  }

  /** Makes `command` the provider that the engine starts for `name`, at the version that its SDK asks for. */
  installPlugin(name: string, command: (version: string) => string[]): void {
    const version = this.#pluginVersions.get(name) ?? "";
    writeExecutable(
      join(this.folder, "pulumi", "plugins", `resource-${name}-v${version}`, `pulumi-resource-${name}`),
      `#!/bin/sh\nexec ${command(version).map(shellWord).join(" ")} "$@"\n`,
    );
  }

  async environment(): Promise<NodeJS.ProcessEnv> {
    const [netlify, cloudflare, endpoint, vault] = await Promise.all([
      this.netlifyServer,
      this.cloudflareServer,
      this.#endpointServer,
      this.#vaultServer,
    ]);
    return {
      ...Object.fromEntries(this.#standIns.flatMap(({ env }) => Object.entries(env))),
      ...this.env,
      NETLIFY_API_URL: netlify.url,
      CLOUDFLARE_BASE_URL: cloudflare.url,
      WEBHOOK_PROBE_URL: endpoint.url,
      VAULT_SERVER_URL: vault.url,
    };
  }

  async attempt(args: string[], options: RunOptions = {}): Promise<Finished> {
    return run(this.engine, ["--non-interactive", ...args], {
      cwd: this.project,
      ...options,
      env: { ...(await this.environment()), ...options.env },
    });
  }

  async pulumi(args: string[], options: RunOptions = {}): Promise<Finished> {
    const finished = await this.attempt(args, options);
    if (finished.code === 0) return finished;
    throw new Failure(`pulumi ${args[0]} failed.\n${finished.output}`);
  }

  /** For a program that uses the component of that stack. */
  async startStandIns(stack: string, configured: Configured): Promise<void> {
    const start = await this.#standInsOf(stack);
    if (start) this.#standIns.push(await start(this.account, configured));
  }

  /** Creates and selects a stack. Of the config of Pulumi and the stacks' providers, it takes only where things go. */
  async addStack(stack: string, { project, values, secretKeys }: RawConfig): Promise<void> {
    const entries = entriesOf({ project, values, secretKeys });
    await this.startStandIns(stack, (key) => entries.get(key)?.value);
    const kept = Object.entries(values).flatMap(([key, value]) => {
      const [namespace, name] = splitNamespace(key);
      const isLeftOut = PROVIDER_NAMESPACES.includes(namespace) && !PLACES.includes(key);
      // The stack file may be another project's.
      const here = namespace === ownNamespace(project) ? `${ownNamespace(projectName(this.project))}:${name}` : key;
      return isLeftOut ? [] : [{ key: here, value, isSecret: secretKeys.includes(key) }];
    });
    const config = Object.fromEntries(kept.flatMap(({ key, value, isSecret }) => (isSecret ? [] : [[key, value]])));
    // Pulumi adds blank lines to a folded value each time that it saves the file.
    writeFileSync(join(this.project, `Pulumi.${stack}.yaml`), stringify({ config }, { blockQuote: "literal" }));
    await this.pulumi(["stack", "init", stack, "--secrets-provider=hashivault://rehearsal"]);
    const secrets = kept.flatMap(({ key, value, isSecret }) => (isSecret ? ["--secret", `${key}=${value}`] : []));
    if (secrets.length > 0) await this.pulumi(["config", "set-all", ...secrets]);
  }

  async outputs(): Promise<Record<string, unknown>> {
    return JSON.parse((await this.pulumi(["stack", "output", "--json", "--show-secrets"])).stdout);
  }

  async dispose(): Promise<void> {
    for (const server of [this.netlifyServer, this.cloudflareServer, this.#endpointServer, this.#vaultServer])
      await (await server).close();
    for (const standIns of this.#standIns) await standIns.close();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
