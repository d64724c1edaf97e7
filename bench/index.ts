// npm run bench [-- NAME...]. It needs GNU time, and a machine that is otherwise idle.
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";

const BENCHMARKS = ["command", "set-cors", "worker", "purge", "check", "preview", "site-preview", "start"];
// These need QEMU and many minutes.
const ON_REQUEST = ["vpn-ready"];
const known = [...BENCHMARKS, ...ON_REQUEST];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS;
if (wanted.some((name) => !known.includes(name))) {
  console.error(`Usage: npm run bench -- [${known.join(" | ")}]...`);
  process.exit(2);
}

console.log(`Node ${process.version} on ${cpus().length} x ${cpus()[0].model}`);
for (const name of wanted) {
  const folder = mkdtempSync(join(tmpdir(), "shoestring-bench-"));
  console.log(`\n== ${name}`);
  try {
    await (await import(`./${name}.ts`)).default(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
