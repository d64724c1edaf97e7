// moto plays AWS's API.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { packagePath } from "../../../infra/support/project.ts";
import { filledOnce, runTool } from "./tools.ts";

export const MOTO_VERSION = "5.2.7";

/** Gives the Python that has it. */
export async function installMoto() {
  const install = "Install Python 3.10 or later with its venv module (on Debian, python3-venv).";
  const folder = await filledOnce(`moto-${MOTO_VERSION}`, "Installing moto", async (into) => {
    await runTool("python3", ["-m", "venv", into], { install });
    // Of the `server` extra, which brings what every service needs, ours need only Flask.
    const packages = [`moto[s3,ssm]==${MOTO_VERSION}`, "flask", "flask-cors"];
    await runTool(join(into, "bin", "python"), ["-m", "pip", "install", "--quiet", ...packages], { install });
  });
  return join(folder, "bin", "python");
}

export async function startMoto(python) {
  const child = spawn(python, [packagePath("test/support/providers/moto_server.py")], {
    env: { AWS_EC2_METADATA_DISABLED: "true", MOTO_AMIS_PATH: packagePath("test/support/providers/images.json") },
  });
  let log = "";
  child.stderr.on("data", (text) => {
    log += text;
  });
  const ended = once(child, "close");
  const [port] = await Promise.race([once(child.stdout, "data"), ended.then(() => [])]);
  if (!port) throw new Error(`moto did not start.\n${log}`);
  const url = `http://127.0.0.1:${String(port).trim()}`;
  const credentials = { accessKeyId: "moto", secretAccessKey: "moto" };
  return {
    url,
    log: () => log,
    /** For a client of AWS's SDK that looks at what moto holds. */
    clientConfig: (region = "us-east-1") => ({ endpoint: url, region, credentials }),
    env: {
      AWS_ENDPOINT_URL: url,
      AWS_ACCESS_KEY_ID: credentials.accessKeyId,
      AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
      AWS_EC2_METADATA_DISABLED: "true",
      // S3 Control puts the account's id before the endpoint's host.
      HTTP_PROXY: url,
    },
    close() {
      child.stdin.end();
      return ended;
    },
  };
}
