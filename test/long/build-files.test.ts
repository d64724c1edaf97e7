import { describe, expect, test } from "vitest";
import { parseBuild, throughProto, withSecrets } from "../support/build-file.ts";
import { casesIn } from "../support/cases.ts";
import { onRealProviders, realDeployment } from "../support/real-providers.ts";

const cases = casesIn("build-files.json").filter(({ expected }) => expected !== "refuse");

describe("build files as people have them", () => {
  onRealProviders("on real provider code", () => {
    const stack = realDeployment("build-secrets", ["gcp"], withSecrets([], { githubRepository: "someone/app" }));

    test.each(cases)("$name becomes a trigger", async ({ text, secrets }) => {
      const keys = secrets.map((name) => `secrets.${name}`);
      await stack.sandbox.pulumi([
        "config",
        "set-all",
        `--plaintext=steps=${text}`,
        ...keys.map((key) => `--secret=${key}=x`),
      ]);
      await stack.run("up");
      const { steps, serviceAccount: _own, ...rest } = parseBuild((await stack.sandbox.outputs()).cloudbuildYaml);
      expect(throughProto(stack.google.list("triggers")[0].build)).toMatchObject({
        ...rest,
        steps: steps.map(({ automapSubstitutions: _translated, ...step }) => step),
      });
      await stack.sandbox.pulumi(["config", "rm-all", ...keys]);
    });
  });
});
