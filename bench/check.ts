import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { packagePath } from "../infra/support/project.ts";
import { measure, sideBySide, table, target, upTo } from "./measure.ts";

const LARGEST = stringify({
  substitutions: { _STAGE: "test" },
  steps: upTo(300, (n) => ({
    id: `step-${n}`,
    name: "node:24",
    secretEnv: [`S${n % 100}`],
    ...(n % 2 === 0
      ? { entrypoint: "bash", args: ["-c", `npm run part-${n} -- --stage $_STAGE --token "$$S${n % 100}"`] }
      : { script: `./part-${n}.sh "$PROJECT_ID" "$S${n % 100}"\necho done\n` }),
  })),
});
// Nine to the 30th values.
const SELF_EXPANDING = `a0: &a0 x\n${upTo(30, (n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]\n`).join("")}steps: *a30\n`;

export default async function benchmark(folder) {
  const stackWith = (name, text, secretCount) => {
    mkdirSync(join(folder, name));
    const [buildFile, path] = ["cloudbuild.yaml", "Pulumi.build-secrets.yaml"].map((file) => join(folder, name, file));
    const secrets = Object.fromEntries(upTo(secretCount, (n) => [`secrets.S${n}`, { secure: "stand-in" }]));
    writeFileSync(buildFile, text);
    writeFileSync(
      path,
      stringify({ config: { "gcp:project": "my-project-id", githubRepository: "me/app", buildFile, ...secrets } }),
    );
    return path;
  };
  const check = (path, code) => () =>
    measure(["sh", "-c", `./shoestring check "$0"; [ $? = ${code} ]`, path], { cwd: packagePath() });
  const results = await sideBySide(7, {
    example: check(packagePath("examples/Pulumi.build-secrets.yaml"), 0),
    largest: check(stackWith("largest", LARGEST, 100), 0),
    "self-expanding": check(stackWith("self-expanding", SELF_EXPANDING, 1), 1),
  });
  table("check on build-secrets, median of 7", results);
  target("300 steps and 100 secrets, over the example", results.largest.ms / results.example.ms, { atMost: 2 });
  target("refusing self-expanding YAML, over the example", results["self-expanding"].ms / results.example.ms, {
    atMost: 1,
  });
}
