import { expect, test } from "vitest";
import { parse } from "yaml";
import { standInDecrypt } from "../../scripts/rehearsal/stand-ins/gcp.ts";
import { deployment, expectHidden, MARKER, onEngine, testFirstRuns } from "../support/deployment.ts";

onEngine("build-secrets", () => {
  const build = deployment("build-secrets", {
    "secrets.NPM_TOKEN": { secret: `${MARKER}-npm` },
    "secrets.DEPLOY_KEY": { secret: `${MARKER}\nsecond line é\n` },
  });
  testFirstRuns("build-secrets", build, "build-secret-NPM_TOKEN");

  test("changing one secret re-encrypts that one only", async () => {
    await build.set("--secret", "secrets.NPM_TOKEN", `${MARKER}-rotated`);
    expect(await build.run("up")).toEqual(["replace build-secret-NPM_TOKEN"]);
  });

  test("a new region and rotation leave the key and the ciphertexts alone", async () => {
    await build.set("region", "europe-west1");
    await build.set("rotationDays", "90");
    const steps = await build.run("up");
    expect(steps.filter((step) => /key|ring|secret/.test(step))).toEqual(["update build-key"]);
    await build.set("region", "us-central1");
    expect(await build.run("up")).toContain("replace build-images");
  });

  test("a new project is refused with how to move", async () => {
    await build.set("gcp:project", "other-project");
    expect(await build.expectRefusal(/config set gcp:project my-project-id --stack \S+\s+To move/)).toEqual([]);
    await build.set("gcp:project", "my-project-id");
    expect(await build.run("up")).toEqual([]);
  });

  test("the outputs can be read without showing secrets", async () => {
    const { stdout } = await build.sandbox.pulumi(["stack", "output", "cloudbuildYaml"]);
    const [{ kmsKeyName, secretEnv }] = parse(stdout).secrets;
    expect(String(standInDecrypt(kmsKeyName, secretEnv.DEPLOY_KEY))).toBe(`${MARKER}\nsecond line é\n`);
  });

  test("no secret is in state, output or logs", () => expectHidden(build, []));

  test("up works after destroy, although the key ring stays", async () => {
    await build.run("destroy");
    expect(build.sandbox.account.list("gcp:kms/keyRing:KeyRing")).toHaveLength(1);
    expect(await build.run("up")).toContain("create build-ring");
  });

  test("a secret in plain text is refused, and not shown", async () => {
    await build.set("--plaintext", "secrets.OTHER", "in-the-open");
    const { code, output } = await build.attempt("preview");
    expect(code).not.toBe(0);
    expect(output).toContain("pulumi config set --secret --raw secrets.OTHER --stack build-secrets");
    expect(output).not.toContain("in-the-open");
  });
});
