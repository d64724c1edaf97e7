import { build } from "esbuild";
import { projectPath } from "./project.ts";

/**
 * One script from a source file of this package, for code that runs outside the program.
 * Minifying drops paths and comments, so the text is the same on every machine.
 */
export async function bundle(entry: string, format: "cjs" | "esm" = "cjs"): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [projectPath(entry)],
    bundle: true,
    platform: "node",
    format,
    target: "node20",
    minify: true,
    tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
    write: false,
  });
  return outputFiles.map(({ text }) => text).join("");
}
