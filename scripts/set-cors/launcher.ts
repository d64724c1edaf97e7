// The executable. It runs the bundles beside it from the bytecode that the build left, since compiling
// them is most of a short run. V8 ignores bytecode from another version of itself, and compiles as usual.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

const loaded = new Map<string, { exports: unknown }>();

function load(name: string): unknown {
  if (!name.startsWith("./")) return require(name);
  if (!loaded.has(name)) {
    const filename = join(__dirname, name);
    const cachedData = existsSync(`${filename}.bytecode`) ? readFileSync(`${filename}.bytecode`) : undefined;
    const bundle = { exports: {} };
    // Before it runs, since the bundles that it loads refer back to it.
    loaded.set(name, bundle);
    new Script(readFileSync(filename, "utf8"), { filename, cachedData }).runInThisContext()(
      bundle,
      bundle.exports,
      load,
    );
  }
  return loaded.get(name)?.exports;
}

load("./main.js");
