// Gets a pulumi executable: from PATH, else by the SDK's installer, else built from its Go module.
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { minVersion, rsort, SemVer, valid, validRange } from "semver";
import { packagePath, projectPath } from "../../infra/support/project.ts";
import { decodeText, firstLineOf, messageOf } from "../../infra/support/text.ts";
import { cacheFolder } from "../support/cache.ts";
import { Failure } from "../support/command.ts";
import { writeExecutable } from "../support/executable.ts";
import { run, withProgress } from "../support/process.ts";

const EXE = process.platform === "win32" ? ".exe" : "";

/** The oldest CLI that both the package and the user's Pulumi.yaml accept. The SDK's version says nothing of it. */
function oldestUsable(): string {
  const required = [packagePath("template/Pulumi.yaml"), projectPath("Pulumi.yaml")]
    .filter(existsSync)
    .flatMap((path) => {
      const range = /^requiredPulumiVersion:\s*["']?([^"'#\n]+)/m.exec(decodeText(readFileSync(path)) ?? "")?.[1];
      return (range && validRange(range) && minVersion(range)) || [];
    });
  return String(rsort(required)[0]);
}

const VERSION = oldestUsable();

export async function findEngine(): Promise<string> {
  if (await isUsable("pulumi")) return "pulumi";
  const root = cacheFolder(`pulumi-${VERSION}`);
  const executable = join(root, "bin", `pulumi${EXE}`);
  if (!existsSync(executable)) await acquire(root);
  if (!existsSync(join(root, "bin", `pulumi-language-nodejs${EXE}`)) || existsSync(join(root, "bin", HOST_SCRIPT))) {
    await addThinHost(join(root, "bin"));
  }
  return executable;
}

async function isUsable(command: string): Promise<boolean> {
  // Even `pulumi version` may write to its home folder.
  const home = mkdtempSync(join(tmpdir(), "shoestring-version-"));
  const env = { ...process.env, PULUMI_HOME: home, PULUMI_SKIP_UPDATE_CHECK: "true" };
  const found = valid((await run(command, ["version"], { env })).stdout.trim());
  rmSync(home, { recursive: true });
  if (found && new SemVer(found).compare(VERSION) >= 0) return true;
  if (found) console.error(`The pulumi on PATH is ${found}, and this project needs ${VERSION} or later.`);
  return false;
}

async function acquire(root: string): Promise<void> {
  const ways = process.env.SHOESTRING_ENGINE === "source" ? [buildFromSource] : [download, buildFromSource];
  const reasons: string[] = [];
  for (const way of ways) {
    try {
      return await way(root);
    } catch (error) {
      reasons.push(`  ${messageOf(error)}`);
    }
  }
  const advice = `Install Pulumi ${VERSION} or later from https://www.pulumi.com/docs/install/ and run this again.`;
  throw new Failure(`No Pulumi engine could be had.\n${reasons.join("\n")}\n${advice}`);
}

async function download(root: string): Promise<void> {
  const { PulumiCommand } = await import("@pulumi/pulumi/automation/index.js");
  await withProgress(
    `Downloading Pulumi ${VERSION}`,
    PulumiCommand.install({ root, version: new SemVer(VERSION) }),
  ).catch((error) => {
    throw new Error(`The download failed: ${firstLineOf(error)}`);
  });
}

async function buildFromSource(root: string): Promise<void> {
  const main = "github.com/pulumi/pulumi/pkg/v3/cmd/pulumi";
  const folder = mkdtempSync(join(root, "build-"));
  const go = async (...args: string[]): Promise<void> => {
    const { code, output } = await run("go", args, { cwd: folder });
    if (code === 127) throw new Error("Building it needs Go, and there is no go on PATH.");
    if (code !== 0) throw new Error(`go ${args[0]} failed: ${output.trim().split("\n").slice(-3).join(" ")}`);
  };
  try {
    // `go install` refuses Pulumi's module for its replace lines, so an empty module of ours depends on it.
    await go("mod", "init", "engine");
    await withProgress(`Fetching the source of Pulumi ${VERSION}`, go("get", "-tool", `${main}@v${VERSION}`));
    const stamp = `-ldflags=-X github.com/pulumi/pulumi/sdk/v3/go/common/version.Version=v${VERSION}`;
    // Unoptimised, it builds in two thirds of the time.
    const building = go("build", "-gcflags=all=-N -l -dwarf=false", stamp, "-o", "bin/pulumi", main);
    await withProgress(`Building Pulumi into ${root} (once, about four minutes)`, building);
    rmSync(join(root, "bin"), { recursive: true, force: true });
    renameSync(join(folder, "bin"), join(root, "bin"));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const HOST_SCRIPT = "thin-host.cjs";

/** An engine built from source has no Node language host. It looks for one beside itself. */
async function addThinHost(bin: string): Promise<void> {
  const entryPoints = [packagePath("scripts/engine/language-host.ts")];
  const { outputFiles } = await build({
    entryPoints,
    bundle: true,
    platform: "node",
    minifyWhitespace: true,
    write: false,
  });
  writeExecutable(join(bin, HOST_SCRIPT), outputFiles.map(({ text }) => text).join(""));
  writeExecutable(join(bin, "pulumi-language-nodejs"), `#!/bin/sh\nexec node "$(dirname "$0")/${HOST_SCRIPT}" "$@"\n`);
  writeExecutable(
    join(bin, "pulumi-resource-pulumi-nodejs"),
    `#!/bin/sh\nexec node -e 'require("@pulumi/pulumi/cmd/dynamic-provider")' provider "$@"\n`,
  );
}
