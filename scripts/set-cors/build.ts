// Bundles set-cors into dist/, so that it starts quickly and needs nothing installed.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { packagePath } from "../../infra/support/project.ts";
import { writeExecutable } from "../support/executable.ts";

const FOLDER = packagePath("scripts/set-cors");
const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));

// Each gets a file of its own, which is read only for a command that needs it.
const LIBRARIES = ["./sdk.ts", "yaml", "jsonc-parser", "@rgrove/parse-xml", "http-proxy-agent", "https-proxy-agent"];
const COMMANDS = ["./rules-commands.ts", "./signed.ts", "./why/why.ts"];
// These are in the main bundle only. A second copy of Failure would not pass `instanceof`.
const SHARED = ["../support/command.ts", "./arguments.ts", "./lazy.ts", "./terminal.ts"];
const fileOf = (entry: string): string => `${basename(entry, ".ts")}.js`;

const splitOff = (entry: string): Plugin => ({
  name: "split-off",
  setup: (bundler) =>
    bundler.onResolve({ filter: /./ }, ({ path, resolveDir, kind }) => {
      const is = (file: string): boolean => resolve(FOLDER, file) === resolve(resolveDir, path);
      if (entry !== "./main.ts" && SHARED.some(is)) return { path: "./main.js", external: true };
      const isSplit = kind !== "entry-point" && (COMMANDS.some(is) || LIBRARIES.includes(path));
      return isSplit ? { path: `./${fileOf(path)}`, external: true } : undefined;
    }),
});

const bundled = new Set<string | undefined>();

function licenceOf(folder: string): string {
  const files = readdirSync(packagePath(folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return [
    `== ${folder.replace(/.*node_modules\//, "")}`,
    ...files.map((file) => readFileSync(packagePath(`${folder}/${file}`), "utf8")),
  ].join("\n");
}

async function bundle(entry: string, options: BuildOptions = {}): Promise<string> {
  const { outputFiles, metafile } = await build({
    ...options,
    metafile: true,
    absWorkingDir: FOLDER,
    entryPoints: [entry],
    bundle: true,
    platform: "node",
    format: "cjs",
    target: "node20",
    supported: { "dynamic-import": false },
    mainFields: ["module", "main"],
    minify: true,
    write: false,
  });
  for (const input of Object.keys(metafile.inputs))
    bundled.add(/node_modules\/(.*node_modules\/)?(@[^/]+\/)?[^/]+/.exec(input)?.[0]);
  return outputFiles.map(({ text }) => text).join("");
}

/** Writes a bundle in the form that the launcher runs, with bytecode for all of its functions. */
async function writePart(entry: string, options?: BuildOptions): Promise<void> {
  const source = `(function (module, exports, require) {${await bundle(entry, options)}})`;
  setFlagsFromString("--no-lazy");
  const script = new Script(source);
  setFlagsFromString("--lazy");
  writeExecutable(packagePath(`dist/set-cors/${fileOf(entry)}`), source);
  writeExecutable(packagePath(`dist/set-cors/${fileOf(entry)}.bytecode`), script.createCachedData());
}

await Promise.all([
  ...LIBRARIES.map((library) => writePart(library)),
  ...COMMANDS.map((part) => writePart(part, { plugins: [splitOff(part)] })),
  writePart("./main.ts", { plugins: [splitOff("./main.ts")], define: { PACKAGE_VERSION: JSON.stringify(version) } }),
]);
writeExecutable(packagePath("dist/set-cors/set-cors.cjs"), `#!/usr/bin/env node\n${await bundle("./launcher.ts")}`);
const packages = [...bundled].filter((folder) => folder !== undefined).sort();
writeFileSync(packagePath("dist/set-cors/THIRD-PARTY-LICENSES"), packages.map(licenceOf).join("\n"));
