// The stack's own output, run by a real builder. Cloud Build's part, decrypting into the environment, is stood in for.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { packagePath } from "../../infra/support/project.ts";
import { mapValues } from "../../infra/support/records.ts";
import { standInDecrypt } from "../../scripts/rehearsal/stand-ins/gcp.ts";
import { digest } from "../../scripts/rehearsal/stand-ins/table.ts";
import { builder, hasBuilder } from "../support/cloud-build.ts";
import { planOf } from "../support/config.ts";

const MARKER = "MARKER5d1e";
const SECRETS = { NPM_TOKEN: `${MARKER}-npm $HOME 'a' "b"\nzweite Zeile é 日本\n`, OTHER: ` ${MARKER}-other\\n` };

async function build(changes, moreDockerfile) {
  const secrets = { "secrets.NPM_TOKEN": { secret: SECRETS.NPM_TOKEN }, "secrets.OTHER": { secret: SECRETS.OTHER } };
  const { outputs } = await planOf("build-secrets", { ...secrets, ...changes });
  const {
    steps,
    images,
    secrets: [{ kmsKeyName, secretEnv }],
  } = parse(outputs.cloudbuildYaml.replaceAll("$BUILD_ID", "1"));
  const { workspace: cwd, buildah, stored } = await builder();
  writeFileSync(
    join(cwd, "Dockerfile"),
    `${readFileSync(packagePath("examples/Dockerfile"), "utf8")}RUN --mount=type=secret,id=NPM_TOKEN sha256sum </run/secrets/NPM_TOKEN >/token.sha256\n${moreDockerfile}`,
  );
  const [command, ...args] = steps[0].args;
  expect(steps).toMatchObject([{ env: ["DOCKER_BUILDKIT=1"], secretEnv: Object.keys(SECRETS) }]);
  await buildah(
    [command, "--pull-never", ...args],
    mapValues(secretEnv, (ciphertext) => String(standInDecrypt(kmsKeyName, ciphertext))),
  );

  const container = await buildah(["from", "--pull-never", images[0]]);
  const seen = await buildah(["run", container, "cat", "/token.sha256", "/other.sha256"]);
  return { seen: seen.match(/\w{64}/g), leaked: await stored(`${MARKER}-\\w+`) };
}

describe.skipIf(!hasBuilder)("the generated arguments on the example Dockerfile", () => {
  const exactly = Object.values(SECRETS).map(digest);

  test("mounts arrive byte for byte, and are in no layer, history or config", async () => {
    const more = "RUN --mount=type=secret,id=OTHER sha256sum </run/secrets/OTHER >/other.sha256\n";
    expect(await build({}, more)).toEqual({ seen: exactly, leaked: [] });
  });

  test("a build argument arrives too, and the same search finds it", async () => {
    const more = 'ARG OTHER\nRUN printf %s "$OTHER" | sha256sum >/other.sha256\n';
    expect(await build({ buildArgs: "OTHER" }, more)).toEqual({ seen: exactly, leaked: [`${MARKER}-other`] });
  });
});
