import { existsSync, readFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { z } from "zod";
import { packagePath, projectPath } from "../../infra/support/project.ts";

const names = z.record(z.string(), z.string()).optional();
const manifest = z.object({ dependencies: names, devDependencies: names });
const providerSdk = z.object({
  version: z.string(),
  pulumi: z.object({
    resource: z.literal(true),
    name: z.string().optional(),
    version: z.string().optional(),
  }),
});

function readJson(relative: string): unknown {
  const path = projectPath(relative);
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined;
}

/** The version that the engine will ask for, by provider name, for each provider SDK in package.json. */
export function pluginVersions(): Map<string, string> {
  const { dependencies, devDependencies } = manifest.parse(readJson("package.json"));
  return new Map(
    Object.keys({ ...dependencies, ...devDependencies }).flatMap((sdk): [string, string][] => {
      const { data } = providerSdk.safeParse(readJson(`node_modules/${sdk}/package.json`));
      return data ? [[data.pulumi.name ?? sdk.replace(/.*\//, ""), data.pulumi.version ?? data.version]] : [];
    }),
  );
}

let bundled: string | undefined;

/** The stand-in provider as one file. That starts in half the time, and each run starts one for each provider. */
export function standInProgram(): string {
  bundled ??= buildSync({
    entryPoints: [packagePath("scripts/rehearsal/stand-ins/provider.ts")],
    bundle: true,
    platform: "node",
    format: "esm",
    minifyWhitespace: true,
    banner: { js: 'const require = (await import("node:module")).createRequire(import.meta.url);' },
    write: false,
  })
    .outputFiles.map(({ text }) => text)
    .join("");
  return bundled;
}
