// The sites in frameworks/, built by Netlify's adapter. Their packages are installed outside the checkout.
import { fork } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";
import { packagePath } from "../../infra/support/project.ts";
import { run } from "../../scripts/support/process.ts";

const SOURCE = packagePath("test/support/frameworks");
const env = {
  ...process.env,
  NODE_ENV: "production",
  NEXT_TELEMETRY_DISABLED: "1",
  NEXT_IGNORE_INCORRECT_LOCKFILE: "1",
};

async function build(name, cwd) {
  for (const from of [SOURCE, join(SOURCE, name)]) cpSync(from, cwd, { recursive: true });
  for (const [command, ...args] of [
    ["npm", "ci", "--ignore-scripts", "--prefer-offline", "--no-audit"],
    [process.execPath, "build.js"],
  ]) {
    const { code, output } = await run(command, args, { cwd, env });
    expect(code, output).toBe(0);
  }
}

/** `name` is a folder of frameworks/. Gives the port on loopback where the site is served. */
export async function startSite(name) {
  const cwd = mkdtempSync(join(tmpdir(), `shoestring-${name}-`));
  const remove = () => rmSync(cwd, { recursive: true });
  try {
    await build(name, cwd);
    const server = fork("serve.js", [join(cwd, "blobs")], { cwd, env, execArgv: [] });
    const exited = once(server, "exit");
    const [port] = await Promise.race([once(server, "message"), exited.then(() => expect.fail(`${name} ended`))]);
    return { port, stop: () => server.kill() && exited.then(remove) };
  } catch (error) {
    remove();
    throw error;
  }
}
