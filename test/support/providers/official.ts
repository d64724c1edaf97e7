// The official plugins: those that the user has, or else a download.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { compare, valid } from "semver";
import { packagePath } from "../../../infra/support/project.ts";
import { cacheFolder } from "../../../scripts/support/cache.ts";
import { run, withProgress } from "../../../scripts/support/process.ts";

const DOWNLOAD_MINUTES = 5;

export const SDKS = {
  aws: "@pulumi/aws",
  gcp: "@pulumi/gcp",
  cloudflare: "@pulumi/cloudflare",
  tls: "@pulumi/tls",
  time: "@pulumiverse/time",
};

const manifestOf = (name) => JSON.parse(readFileSync(packagePath(`node_modules/${SDKS[name]}/package.json`), "utf8"));

/** In the folder itself, or laid out as Pulumi does. There the SDK's version is best, and then the newest. */
export function pluginIn(folder, name) {
  if (!folder || !existsSync(folder)) return undefined;
  const executable = `pulumi-resource-${name}`;
  if (existsSync(join(folder, executable))) return { path: resolve(folder, executable) };
  const prefix = `resource-${name}-v`;
  const found = readdirSync(folder)
    .filter((entry) => entry.startsWith(prefix) && !existsSync(join(folder, `${entry}.partial`)))
    .map((entry) => ({ path: resolve(folder, entry, executable), version: entry.slice(prefix.length) }))
    .filter(({ path, version }) => valid(version) && existsSync(path))
    .sort((a, b) => compare(b.version, a.version));
  return found.find(({ version }) => version === manifestOf(name).version) ?? found[0];
}

export async function givenPlugin(name) {
  const found = pluginIn(process.env.SHOESTRING_PLUGINS, name);
  if (!found) return undefined;
  const version =
    found.version ??
    valid((await run(found.path, ["-version"], { signal: AbortSignal.timeout(60_000) })).stdout.trim());
  return { path: found.path, source: `${found.path} (${version ?? "version unknown"}), from SHOESTRING_PLUGINS` };
}

export async function downloadedPlugin(name, engine) {
  if (process.env.SHOESTRING_ENGINE === "source") return undefined;
  const { version, pulumi } = manifestOf(name);
  const home = cacheFolder(`plugin-${name}-${version}`);
  const installed = () => pluginIn(join(home, "plugins"), name);
  if (!installed()) {
    const server = pulumi?.server ? ["--server", pulumi.server] : [];
    const { code, output } = await withProgress(
      `Downloading the ${name} plugin ${version}`,
      run(engine, ["plugin", "install", "resource", name, version, ...server], {
        cwd: home,
        env: { ...process.env, PULUMI_HOME: home, PULUMI_SKIP_UPDATE_CHECK: "true" },
        signal: AbortSignal.timeout(DOWNLOAD_MINUTES * 60_000),
      }),
    );
    if (code !== 0) console.error(`  The download failed: ${output.trim().split("\n").at(-1)}`);
  }
  return installed() && { path: installed().path, source: `the official plugin ${version}` };
}
