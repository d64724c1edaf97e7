// What the stub in users' state loads. Pulumi's dynamic provider gets no TypeScript loader, so this compiles the table.
const { join } = require("node:path");
const { compileFunction } = require("node:vm");

// One build does not repay the thread that esbuild would start for it.
process.env.ESBUILD_WORKER_THREADS = "0";

const { outputFiles } = require("esbuild").buildSync({
  entryPoints: [join(__dirname, "table.ts")],
  bundle: true,
  platform: "node",
  target: "node20",
  tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
  write: false,
});
compileFunction(outputFiles.map(({ text }) => text).join(""), ["module", "require"])(module, require);
