import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { diffLines } from "diff";
import { expect, test } from "vitest";
import { checkoutWarnings } from "../../../infra/config/checkout.ts";
import { Build, FULL_BUILD, generate, parseBuild, problemsIn, throughProto } from "../../support/build-file.ts";
import { scratchFile, scratchFolder } from "../../support/scripts.ts";

const changed = (before, after, kind) =>
  diffLines(before, after).flatMap((part) => (part[kind] ? part.value.trimEnd().split("\n") : []));
// The stand-in's ciphertexts differ from run to run.
const masked = (text) => text.replace(/(TOKEN"?: ?"?)[\w+/=]{30,}/g, "$1CIPHERTEXT");
const STEP = "steps:\n- name: alpine\n";

test("a whole file keeps every line that the stack has no reason to change", async () => {
  const { text, build, outputs, warnings } = await generate(FULL_BUILD, ["TOKEN"]);
  expect(changed(FULL_BUILD, text, "removed")).toEqual([
    "    - --tag=$_IMAGE",
    "images: ['$_IMAGE']",
    "  - versionName: projects/$PROJECT_ID/secrets/old-token/versions/1",
    "    env: TOKEN",
  ]);
  expect(changed(FULL_BUILD, masked(text), "added")).toEqual([
    `    - "--tag=${outputs.image}:$BUILD_ID"`,
    `images: ['${outputs.image}:$BUILD_ID']`,
    "  logging: CLOUD_LOGGING_ONLY",
    "secrets:",
    `  - kmsKeyName: ${outputs.keyName}`,
    "    secretEnv:",
    "      TOKEN: CIPHERTEXT",
    `serviceAccount: projects/stand-in-project/serviceAccounts/${outputs.serviceAccount}`,
  ]);
  expect(throughProto(build)).toEqual(build);
  expect(warnings[0]).toMatch(/differs from yours: .* the file's TOKEN; serviceAccount .*; options.logging /);
});

test.each([
  ["YAML", FULL_BUILD],
  ["JSON", JSON.stringify(parseBuild(FULL_BUILD), null, "\t")],
  ["one line of JSON", JSON.stringify(parseBuild(FULL_BUILD))],
  ["bare steps", "# Mine.\n- name: alpine\n  secretEnv: [TOKEN]\n  script: echo $PROJECT_ID\n"],
  ["the default build", undefined],
])("the output for %s comes out unchanged, also with the newline that an export adds", async (kind, given) => {
  for (const secretStore of ["kms", "secret-manager"]) {
    const first = await generate(given, ["TOKEN"], { secretStore });
    const buildFile = scratchFile("cloudbuild.yaml", `${first.text}\n`);
    const second = await generate(undefined, ["TOKEN"], { secretStore, buildFile });
    expect(masked(second.text)).toBe(masked(first.text));
    expect(second.warnings.join()).not.toMatch(/differs|outside the stack's/);
    if (kind.includes("JSON")) expect(JSON.parse(first.text)).toEqual(first.build);
  }
});

test("an exported file follows the stack to a new repository", async () => {
  const first = await generate(FULL_BUILD, ["TOKEN"]);
  const moved = await generate(first.text, ["TOKEN"], { region: "europe-west1" });
  expect(moved.outputs.image).not.toBe(first.outputs.image);
  expect(masked(moved.text)).toBe(masked(first.text).replaceAll(first.outputs.image, moved.outputs.image));
});

test.each([
  [{ name: "gcr.io/k8s-skaffold/pack", args: ["build", "$_IMAGE", "--publish"] }],
  [{ name: "a", script: "docker build -t $_IMAGE . && docker push $_IMAGE" }],
])("so does its image, to a new name too, and another stack's image stays: %#", async (step) => {
  const other = "us-central1-docker.pkg.dev/p/build-images-0123abc/tools";
  const first = await generate({ steps: [{ name: other }, step] });
  const moved = await generate(first.text, [], { region: "europe-west1", imageName: "shop" });
  expect(moved.text).toBe(first.text.replaceAll(first.outputs.image, moved.outputs.image));
  expect(moved.warnings).toEqual([expect.stringContaining("the image app is shop, from imageName")]);
});

test("what is added goes below a block's own comments", async () => {
  const { text } = await generate(`${STEP}options:\n  logging: NONE\n  # diskSizeGb: 100\n# end\n`);
  expect(text).toMatch(/# diskSizeGb: 100\nserviceAccount: .*\n# end\n$/);
});

test("a list may go on in lines that are not indented, as Google's readers allow", async () => {
  const step = `- name: a\n  args: [\n${"  'one', two,\n".repeat(20)}  ]\n`;
  const { build } = await generate(`steps:\n${step.repeat(30)}`);
  expect(build.steps).toEqual(Array(30).fill({ name: "a", args: Array(20).fill(["one", "two"]).flat() }));
});

/** A value for each field of a message that a user may write. */
function sampleOf(type) {
  const fields = type.fieldsArray.filter(({ options }) => !JSON.stringify(options ?? {}).includes("OUTPUT_ONLY"));
  const sampleFor = ({ resolvedType, type: scalar, name }) => {
    if (resolvedType?.name === "Duration") return "60s";
    if (resolvedType?.values) return Object.keys(resolvedType.values).at(1);
    if (resolvedType) return sampleOf(resolvedType);
    if (name === "generation") return "2";
    return { bool: true, int32: 2, int64: 2 }[scalar] ?? (name === "env" ? "A=b" : "text");
  };
  const shaped = (field, value) => (field.map ? { _NAME: value } : field.repeated ? [value] : value);
  return Object.fromEntries(fields.map((field) => [field.name, shaped(field, sampleFor(field.resolve()))]));
}

test("every field of Google's Build survives, and the trigger carries it or a warning names it", async () => {
  const { secrets: _kms, availableSecrets: _managed, serviceAccount: _account, ...given } = sampleOf(Build);
  const [{ script, waitFor: _waitFor, ...step }] = given.steps;
  given.steps = [
    { ...step, timeout: "30s", secretEnv: ["ONE"] },
    { name: "text", script, waitFor: ["text"] },
  ];
  given.options.secretEnv = ["TWO"];
  const { build, trigger, warnings } = await generate(JSON.stringify(given, null, 2), ["ONE", "TWO"]);
  expect(build).toMatchObject(given);
  const { secrets: _ours, serviceAccount: _too, ...survived } = build;
  expect(survived).toEqual(given);

  const named = /cannot carry (.*)\. The generated/.exec(warnings.join())[1].split(", ");
  const SPELLINGS = { env: "envs", secretEnv: "secretEnvs", sourceProvenanceHash: "sourceProvenanceHashes" };
  const lacking = (mine, theirs, prefix) =>
    Object.keys(mine).flatMap((key) => (theirs[SPELLINGS[key] ?? key] === undefined ? `${prefix}${key}` : []));
  const TRANSLATED = ["options.pool", "options.automapSubstitutions", "step.automapSubstitutions"];
  expect(
    [
      ...lacking(given, trigger, ""),
      ...lacking(given.options, trigger.options, "options."),
      ...lacking(given.artifacts, trigger.artifacts, "artifacts."),
      ...lacking(given.steps[0], trigger.steps[0], "step."),
    ].sort(),
  ).toEqual([...named, ...TRANSLATED].sort());
});

test("the trigger gets automapped substitutions through env, and the pool under its old name", async () => {
  const pool = "projects/p/locations/us-central1/workerPools/w";
  const { trigger, warnings } = await generate({
    substitutions: { _A: "1" },
    options: { automapSubstitutions: true, pool: { name: pool } },
    steps: [
      { name: "a", env: ["LOCATION=mine"] },
      { name: "b", automapSubstitutions: false },
    ],
  });
  expect(trigger.steps[0].envs).toEqual(expect.arrayContaining(["LOCATION=mine", "_A=$_A", "SHORT_SHA=$SHORT_SHA"]));
  expect(trigger.steps[0].envs).not.toContain("LOCATION=$LOCATION");
  expect([trigger.steps[1].envs, trigger.options.workerPool]).toEqual([undefined, pool]);
  expect(warnings.join()).not.toContain("cannot carry");
});

test("spellings that only some of Google's readers take are written as all of them do", async () => {
  const { text } = await generate(`steps:
- name: alpine
  wait_for: '-' # now
  allow_failure: yes
  args: [sleep, 007, on, 1.10, ., '
  ']
  env:
timeout: 1h30m
options: {machine_type: E2_MEDIUM, logging: NONE}
`);
  expect(text.replace(/serviceAccount.*\n/, "")).toBe(`steps:
- name: alpine
  waitFor: ["-"] # now
  allowFailure: true
  args: [sleep, "007", "on", "1.10", ., '
    ']
  env:
timeout: 5400s
options: {machineType: E2_MEDIUM, logging: NONE}
`);
});

test("a key that is set wins over the file, and the file over a default", async () => {
  const given = `${STEP}  args: [$_A, $_B]\nsubstitutions: {_A: file, _B: file}\ntimeout: 90s\n`;
  expect((await generate(given)).build).toMatchObject({ timeout: "90s", substitutions: { _A: "file" } });
  const { build, trigger, warnings } = await generate(given, [], { timeoutSeconds: "1h", substitutions: "_A=key" });
  for (const each of [build, trigger])
    expect(each).toMatchObject({ timeout: "3600s", substitutions: { _A: "key", _B: "file" } });
  expect(warnings[0]).toMatch(/timeout is 3600s, from timeoutSeconds; _A has its value from/);
  expect((await generate(STEP)).trigger.timeout).toBe("3600s");
});

test("steps whose timeouts add up to more than the build's stop only a trigger", async () => {
  const given = `${STEP}  timeout: 50s\n- {name: b, timeout: 50s, waitFor: ['-']}\ntimeout: 60s\n`;
  expect(await problemsIn(given)).toEqual([]);
  expect(await problemsIn(given, [], { githubRepository: "me/app" })).toMatchObject([
    { fix: "pulumi config set timeoutSeconds 100 --stack build-secrets" },
  ]);
});

test.each([
  ["logsBucket: gs://logs\noptions: {logging: GCS_ONLY}", "GCS_ONLY"],
  ["options: {logging: NONE}", "NONE"],
  ["options: {logging: GCS_ONLY}", "CLOUD_LOGGING_ONLY"],
  ["options:", "CLOUD_LOGGING_ONLY"],
])("with %j, logging is %s", async (more, logging) => {
  expect((await generate(STEP + more)).build.options.logging).toBe(logging);
});

const steps = (count) => `steps:\n- &a {name: a}\n${"- <<: *a\n".repeat(count - 1)}`;
const BOMB = [..."bcdefghijk"].reduce(
  (text, name, index) => `${text}${name}: &${name} [${Array(9).fill(`*${"abcdefghij"[index]}`)}]\n`,
  "a: &a [x]\n",
);

test("Google's limits themselves pass", async () => {
  expect(await problemsIn(steps(300))).toEqual([]);
  expect(await problemsIn(`${STEP}  args: [${"😀".repeat(10_000)}]`)).toEqual([]);
});

test.each([
  [steps(301), "more than the 300 steps"],
  [`${STEP}  args: [${"x".repeat(10_001)}]`, "10001 characters"],
  [`${BOMB}steps: *k`, "expands to far more"],
  ["steps: &s [*s]", "expands to far more"],
  [`a: &a ${"x".repeat(100_000)}\nsteps: [${Array(200).fill("*a")}]`, "expands to far more"],
  [`${STEP}  args: [*.js]`, "alias with no anchor on line 3"],
  [`${STEP}  name: b`, '"name" twice, again on line 3'],
  [`${STEP}  args:\n  - echo a: b`, "args[0] of step 1 (line 4) is not text. If it has a colon"],
  [`${STEP}optons: {}`, '(line 3) has "optons", which Cloud Build does not take. Write options.'],
  [`${STEP}  timeout: soon`, 'timeout of step 1 (line 3) is "soon", which is not a duration'],
  [`${STEP}---\n${STEP}`, "a second document starts, on line 3"],
  [`${STEP}  script: 'hunter2\n`, "not YAML or JSON"],
  ["TOKEN=hunter2\n", "neither a build"],
  [`${STEP}  env: [hunter2]`, "no = in item 1 of env"],
  [`${STEP}substitutions: {STAGE: a}`, "has to start with _"],
  [`${STEP}logsBucket: gs://b\noptions: {logging: CLOUD_LOGGING_ONLY}`, "Keep one"],
])("a bad file is refused with its place, and no value: %#", async (text, message) => {
  const problems = await problemsIn(undefined, [], { buildFile: scratchFile("cloudbuild.yaml", text) });
  expect(problems).toEqual([
    { code: "invalid-config", key: "buildFile", message: expect.stringContaining(message), fix: "" },
  ]);
  expect(problems[0].message).not.toContain("hunter2");
});

test("a file may be UTF-16 with Windows line ends, and has to exist", async () => {
  const buildFile = scratchFile("b.yaml", Buffer.from(`\ufeff${FULL_BUILD.replaceAll("\n", "\r\n")}`, "utf16le"));
  const [fromFile, fromText] = [
    await generate(undefined, ["TOKEN"], { buildFile }),
    await generate(FULL_BUILD, ["TOKEN"]),
  ];
  expect(masked(fromFile.text)).toBe(masked(fromText.text));
  expect(fromFile.warnings).toEqual(fromText.warnings);
  expect(await problemsIn(undefined, [], { buildFile: "nowhere.yaml" })).toMatchObject([
    { key: "buildFile", message: expect.stringContaining("no such file") },
  ]);
});

test("a file that a checkout would lack gets a warning", () => {
  const repository = join(scratchFolder(), "repository");
  const project = join(repository, "infra");
  mkdirSync(project, { recursive: true });
  const warned = (path) => checkoutWarnings("buildFile", path, project).join();
  expect([warned("a.yaml"), warned("../a.yaml")]).toEqual(["", expect.stringContaining("outside")]);
  for (const name of ["kept.yaml", "new.yaml", "ignored.yaml", "../outside.yaml"])
    writeFileSync(join(repository, name), "");
  writeFileSync(join(repository, ".gitignore"), "ignored.yaml");
  execFileSync("sh", ["-c", "git init -q && git add kept.yaml"], { cwd: repository });
  expect(warned("../kept.yaml")).toBe("");
  expect(warned("../new.yaml")).toContain("is not in git");
  expect(warned("../ignored.yaml")).toContain("is ignored by git");
  expect(warned("../../outside.yaml")).toContain("is outside");
  expect(warned(join(repository, "kept.yaml"))).toContain("a path on this machine");
});
