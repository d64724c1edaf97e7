import { z } from "zod";
import { readBuildFile } from "../../../infra/build-secrets/file/read.ts";
import type { Build } from "../../../infra/build-secrets/file/schema.ts";
import { locate, referencesIn } from "../../../infra/build-secrets/references.ts";
import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";
import type { Check } from "../../support/checks.ts";
import { run } from "../../support/process.ts";

const generated = z.object({
  cloudbuildYaml: z
    .string()
    .transform((text) => readBuildFile(text).file?.build)
    .pipe(z.custom<Build>(Boolean)),
});
const googleError = z.object({ error: z.object({ message: z.string() }) });

type Ask = (api: "cloudkms" | "secretmanager", path: string, body?: object) => Promise<unknown>;

async function accessToken(): Promise<string> {
  if (process.env.GOOGLE_OAUTH_ACCESS_TOKEN) return process.env.GOOGLE_OAUTH_ACCESS_TOKEN.trim();
  const { code, stdout } = await run("gcloud auth application-default print-access-token", [], { shell: true });
  if (code !== 0)
    throw new Error("no Google credentials: run gcloud auth login --update-adc, or set GOOGLE_OAUTH_ACCESS_TOKEN");
  return stdout.trim();
}

function google(): Ask {
  let token: Promise<string> | undefined;
  return async (api, path, body) => {
    token ??= accessToken().catch((error: unknown) => {
      // The user may log in while --wait polls.
      token = undefined;
      throw error;
    });
    const endpoint = process.env[`CLOUDSDK_API_ENDPOINT_OVERRIDES_${api.toUpperCase()}`];
    const response = await fetch(new URL(`v1/${path}`, endpoint ?? `https://${api}.googleapis.com/`), {
      headers: { authorization: `Bearer ${await token}`, "content-type": "application/json" },
      ...(body && { method: "POST", body: JSON.stringify(body) }),
      signal: AbortSignal.timeout(20_000),
    });
    const answer: unknown = await response.json().catch(() => undefined);
    if (response.ok) return answer;
    throw new Error(`HTTP ${response.status} ${googleError.safeParse(answer).data?.error.message ?? ""}`);
  };
}

function ciphertextChecks({ secrets = [] }: Build, ask: Ask): Check[] {
  return secrets.flatMap(({ kmsKeyName, secretEnv }) =>
    Object.entries(secretEnv).map(([name, ciphertext]) => ({
      name: `${name} decrypts`,
      fix: say`You need roles/cloudkms.cryptoKeyDecrypter. If its key version is disabled or scheduled for destruction, restore and enable it. Or give the key a new primary version and run: ${command.upReplace(`**-secret-${name}`)}`,
      // The field mask keeps the plaintext from being sent at all.
      run: () => ask("cloudkms", `${kmsKeyName}:decrypt?fields=plaintextCrc32c`, { ciphertext }),
    })),
  );
}

function referenceChecks(build: Build, ask: Ask): Check[] {
  const ownProject = build.serviceAccount?.split("/")[1];
  return referencesIn(build).map(({ env, versionName }) => ({
    name: `${env} is in Secret Manager`,
    fix: `You need roles/secretmanager.viewer. If ${versionName} is missing or not enabled, add a version, or enable it.`,
    async run() {
      const secret = locate(versionName, build.substitutions);
      if (!secret || secret.version.includes("$")) throw new Error("its name is known only while a build runs");
      // The version's description, which has no value in it.
      const path = `projects/${secret.project ?? ownProject}/secrets/${secret.secretId}/versions/${secret.version}`;
      const state = z.object({ state: z.string() }).safeParse(await ask("secretmanager", path)).data?.state;
      if (state !== "ENABLED") throw new Error(`the version is ${state ?? "not described"}`);
    },
  }));
}

export function checks(outputs: unknown): Check[] {
  const [build, ask] = [generated.parse(outputs).cloudbuildYaml, google()];
  return [...ciphertextChecks(build, ask), ...referenceChecks(build, ask)];
}
