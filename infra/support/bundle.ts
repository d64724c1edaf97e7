import { build } from "esbuild";
import { packagePath } from "./project.ts";

/**
 * One script from a source file of this package, for code that runs outside the program.
 * It has no paths or comments, so the text is the same on every machine. Names stay as they are: esbuild picks short
 * ones by counting the letters of all that it reads, so an edit to unused code would change them.
 */
export async function bundle(entry: string, format: "cjs" | "esm" = "cjs"): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [packagePath(entry)],
    bundle: true,
    platform: "node",
    format,
    target: "node20",
    minifyWhitespace: true,
    minifySyntax: true,
    tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
    write: false,
  });
  return outputFiles.map(({ text }) => text).join("");
}
