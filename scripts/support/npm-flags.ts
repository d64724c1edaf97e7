// Without -- before them, npm takes a script's flags for its own settings. PowerShell with an older npm drops the -- too.
import { slipFor } from "../../infra/support/suggest.ts";
import { Failure } from "./command.ts";

/** People set these for npm itself. It drops an --include that it does not understand, with only a warning. */
const NPMS_OWN = ["yes", "include"];

/** Stops the npm script `script` if npm has kept one of its flags from it, or a slip for one. */
export function refuseSwallowedFlags(script: string, flags: string[]): void {
  if (process.env.npm_lifecycle_event !== script) return;
  // import-secrets takes its --dry-run from npm too.
  const ours = flags.filter((flag) => !NPMS_OWN.includes(flag) && !(script === "import-secrets" && flag === "dry-run"));
  // A short flag is too near to npm's own settings.
  const longer = ours.filter((flag) => flag.length > 4);
  const passed = process.argv.map((word) => word.split("=")[0]);
  const swallowed = Object.keys(process.env)
    .flatMap((name) => /^npm_config_(.+)/.exec(name)?.[1]?.replaceAll("_", "-") ?? [])
    .find((setting) => (ours.includes(setting) || slipFor(setting, longer)) && !passed.includes(`--${setting}`));
  if (!swallowed) return;
  throw new Failure(
    `Nothing was done, because npm took --${swallowed} for itself. Put -- before the arguments, as in: npm run ${script} -- --${swallowed} ...\nIn PowerShell, write npm.cmd for npm.`,
    2,
  );
}
