import { existsSync } from "node:fs";
import { packagePath } from "../../infra/support/project.ts";
import { run } from "../../scripts/support/process.ts";
import { keysOf } from "./s3-server.ts";
import { scratchFolder } from "./scripts.ts";

export const COMMAND = packagePath("dist/set-cors/set-cors.cjs");

export const hasTerminal = process.platform === "linux" && existsSync("/usr/bin/script");

/** The built command for one test, with a home of its own and every call sent to `endpoint`. */
export function setCorsAt(endpoint, extraEnv = {}) {
  const home = scratchFolder();
  const env = { PATH: process.env.PATH, HOME: home, AWS_ENDPOINT_URL: endpoint, ...keysOf("owner"), ...extraEnv };
  const setCors = (args, options = {}) =>
    run(process.execPath, [COMMAND, ...(Array.isArray(args) ? args : args.split(" "))], {
      cwd: home,
      ...options,
      env: { ...env, ...options.env },
    });
  const terminalCommand = (args) => ["script", ["-qec", `${process.execPath} ${COMMAND} ${args}`, "/dev/null"]];
  return Object.assign(setCors, {
    terminalCommand,
    onTerminal: (args, options) => run(...terminalCommand(args), { env, ...options }),
    home,
    env,
    get: async (bucket) => JSON.parse((await setCors(`get ${bucket}`)).stdout),
  });
}
