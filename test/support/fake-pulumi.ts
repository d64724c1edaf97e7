import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect } from "vitest";
import { writeExecutable } from "../../scripts/support/executable.ts";
import { runScript, scratchFile, scratchFolder } from "./scripts.ts";

const PULUMI = `#!/bin/sh
[ "$1" = version ] && exec echo v3.999.0
echo "$*" >> "$CALLS"
[ "$1" = config ] && exec echo {}
printf %s "$OUTPUTS"
`;

/** Runs a command with a stand-in for `pulumi stack output`. `calls` are what Pulumi was asked. */
export async function runWithOutputs(command, args, outputs, env) {
  const [bin, calls] = [scratchFolder(), scratchFile("calls", "")];
  writeExecutable(join(bin, "pulumi"), PULUMI);
  const result = await runScript(command, args, {
    ...env,
    PATH: bin + delimiter + process.env.PATH,
    CALLS: calls,
    OUTPUTS: JSON.stringify(outputs),
  });
  expect(result.output).not.toMatch(/^\s+at /m);
  return { ...result, calls: readFileSync(calls, "utf8") };
}
