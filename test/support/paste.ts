// Runs printed fixes in a real shell, against a stand-in for `pulumi config` that keeps each key in a file.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const TYPED_AT_PROMPT = "typed-at-the-prompt-0123456789-0123456789";

const STAND_IN = `
pulumi() {
  verb=$2 folder=plain key= given= raw= value=${TYPED_AT_PROMPT}
  echo "$*" >>arguments
  shift 2
  while [ $# -gt 0 ]; do
    case $1 in
      --) value=$2; break ;;
      --stack) shift ;;
      --secret) folder=secret ;;
      --plaintext) ;;
      --raw) raw=yes ;;
      -*) exit 9 ;;
      *) if [ -z "$key" ]; then key=$1; else value=$1; fi ;;
    esac
    shift
  done
  case $key in *:*) ;; *) key=$project:$key ;; esac
  case $verb in
    get) { cat "plain/$key" || cat "secret/$key"; } 2>/dev/null && echo ;;
    rm) rm -f "plain/$key" "secret/$key" ;;
    set) rm -f "plain/$key" "secret/$key"; if [ "$raw" ]; then cat; else printf %s "$value"; fi >"$folder/$key" ;;
  esac
}`;

/** The config after `commands`, of which any may fail. `onArguments` gets all that Pulumi had on its command line. */
export function paste({ project, values, secretKeys }, commands, onArguments = () => {}) {
  const cwd = mkdtempSync(join(tmpdir(), "shoestring-paste-"));
  try {
    for (const folder of ["plain", "secret"]) mkdirSync(join(cwd, folder));
    for (const [key, value] of Object.entries(values))
      writeFileSync(join(cwd, secretKeys.includes(key) ? "secret" : "plain", key), value);
    writeFileSync(join(cwd, "arguments"), "");
    const input = [STAND_IN, ...commands, "true"].join("\n");
    execFileSync("sh", { cwd, input, env: { PATH: process.env.PATH, project } });
    onArguments(readFileSync(join(cwd, "arguments"), "utf8"));
    const read = (folder) =>
      readdirSync(join(cwd, folder)).map((key) => [key, readFileSync(join(cwd, folder, key), "utf8")]);
    const secrets = read("secret");
    return {
      project,
      values: Object.fromEntries([...read("plain"), ...secrets]),
      secretKeys: secrets.map(([key]) => key),
    };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
