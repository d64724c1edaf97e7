import { checkoutWarnings } from "../config/checkout.ts";
import { projectFile } from "../config/file.ts";
import { defineSettings, setting } from "../config/settings.ts";
import { defineStack } from "../config/stack.ts";
import { rulesText } from "./dialects/syntax.ts";
import { bucketProblems, corsShape, ruleProblems } from "./settings.ts";

const settings = defineSettings(
  { ...corsShape, rulesFile: setting(projectFile(rulesText).optional(), "rules.json") },
  (valid, has) => [
    ...(has("rules") && has("rulesFile")
      ? [{ key: "rules", message: "would be ignored, because rulesFile is set.", remove: true }]
      : []),
    ...ruleProblems(
      { ...valid, rules: valid.rulesFile?.text ?? valid.rules },
      has,
      has("rulesFile") ? "rulesFile" : "rules",
    ),
    ...bucketProblems(valid, has),
  ],
);

export const stack = defineStack({
  settings,
  providerKeys: () => ["aws:region"],
  packages: () => ["@pulumi/aws"],
  plan: ({ rulesFile, ...values }) => ({
    warnings: rulesFile && checkoutWarnings("rulesFile", rulesFile.path),
    cost: [{ what: "CORS rules and an empty bucket; storage and traffic are extra", usdPerMonth: 0 }],
    async deploy() {
      const { CorsPolicy } = await import("./index.ts");
      const { configuration, rules } = new CorsPolicy("cors", { ...values, rules: rulesFile?.text ?? values.rules });
      return { bucket: configuration.bucket, region: configuration.region, rules };
    },
  }),
});
