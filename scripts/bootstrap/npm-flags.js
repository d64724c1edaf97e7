// Without -- before them, npm takes a script's flags for its own settings. PowerShell with an older npm drops the -- too.

/** People set these for npm itself. It drops an --include that it does not understand, with only a warning. */
const NPMS_OWN = ["yes", "include"];

/**
 * Why the npm script must not run, if npm has kept one of its flags from it.
 * @type {(script: string, flags: string[]) => string | undefined}
 */
export function swallowedFlag(script, flags) {
  if (process.env.npm_lifecycle_event !== script) return undefined;
  const swallowed = flags.find((flag) => {
    // That command takes it from npm, as it always has.
    if (script === "import-secrets" && flag === "dry-run") return false;
    const value = process.env[`npm_config_${flag.replaceAll("-", "_")}`];
    const wasPassed = process.argv.some((word) => word.split("=")[0] === `--${flag}`);
    return value !== undefined && !wasPassed && !NPMS_OWN.includes(flag);
  });
  return (
    swallowed &&
    `Nothing was done, because npm took --${swallowed} for itself. Put -- before the arguments, as in: npm run ${script} -- --${swallowed} ...\nIn PowerShell, write npm.cmd for npm.`
  );
}
