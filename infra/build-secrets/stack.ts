import { checkoutWarnings } from "../config/checkout.ts";
import { type CostItem, unpriced } from "../config/cost.ts";
import { projectFile } from "../config/file.ts";
import { defineSettings, setting } from "../config/settings.ts";
import { defineStack } from "../config/stack.ts";
import { decodeText, plural } from "../support/text.ts";
import { type BuildSecretsValues, buildSecretsShape, problemsOf } from "./settings.ts";

function buildText(bytes: Buffer): string {
  const text = decodeText(bytes);
  if (text === undefined) throw new Error("it is not UTF-8 or UTF-16 text. Save it as UTF-8");
  return text;
}

const settings = defineSettings(
  { ...buildSecretsShape, buildFile: setting(projectFile(buildText).optional(), "cloudbuild.yaml") },
  (valid, has) => {
    if (!has("buildFile")) return problemsOf<"steps">(valid, has, "steps");
    return [
      ...(has("steps") ? [{ key: "steps", message: "would be ignored, because buildFile is set.", remove: true }] : []),
      ...problemsOf({ ...valid, steps: valid.buildFile?.text }, has, "buildFile"),
    ];
  },
);

const FREE_VERSIONS = 6;

function secretsCost({ secrets = {}, secretStore, existingKey, rotationDays }: BuildSecretsValues): CostItem[] {
  const count = Object.keys(secrets).length;
  if (count === 0) return [];
  if (secretStore === "secret-manager") {
    const what = `${plural(count, "secret")} in Secret Manager, if your billing account's ${FREE_VERSIONS} free ones are unused`;
    return [{ what, usdPerMonth: Math.max(0, count - FREE_VERSIONS) * 0.06 }];
  }
  const rotation = `one more key version every ${plural(rotationDays ?? 0, "day")}, each $0.06 a month from then on`;
  return [
    ...(existingKey ? [] : [{ what: "one KMS key version, also after destroy", usdPerMonth: 0.06 }]),
    ...(rotationDays ? [unpriced(rotation)] : []),
  ];
}

export const stack = defineStack({
  settings,
  providerKeys: () => ["gcp:project"],
  packages: () => ["@pulumi/gcp"],
  plan: ({ buildFile, ...values }) => ({
    warnings: buildFile && checkoutWarnings("buildFile", buildFile.path),
    cost: [
      ...secretsCost(values),
      { what: "the first 0.5 GB of images, then $0.10 a GB; build minutes are extra", usdPerMonth: 0 },
    ],
    async deploy() {
      const { BuildSecrets } = await import("./index.ts");
      const build = new BuildSecrets("build", { ...values, steps: buildFile?.text ?? values.steps });
      const { cloudbuildYaml, submitCommand, image, keyName, account } = build;
      return { cloudbuildYaml, submitCommand, image, keyName, serviceAccount: account.email };
    },
  }),
});
