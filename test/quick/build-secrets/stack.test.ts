import { expect, test } from "vitest";
import { parse } from "yaml";
import { throughProto } from "../../support/build-file.ts";
import { planOf, problemsOf } from "../../support/config.ts";

const TOKEN = { secretEnv: ["NPM_TOKEN"] };
const STEPS = `steps:
- { id: test, name: node, entrypoint: bash, args: [-c, "login $$NPM_TOKEN $$_IMAGE", on, 007], secretEnv: [NPM_TOKEN] }
- { name: docker, script: "push $IMAGE", env: [IMAGE=$_IMAGE], dir: app, waitFor: [test] }`;
const many = (count) =>
  Object.fromEntries(Array.from({ length: count - 1 }, (_, n) => [`secrets.S${n}`, { secret: "x" }]));

test.each([{}, { steps: STEPS }, { buildArgs: "NPM_TOKEN", dockerfile: "docker/Dockerfile" }])(
  "the file is a Build by Google's proto, and the trigger says the same: %#",
  async (changes) => {
    const plan = await planOf("build-secrets", { githubRepository: "me/app", ...changes });
    const file = parse(plan.outputs.cloudbuildYaml, { version: "1.1" });
    expect(throughProto(file)).toEqual(file);
    const { build, serviceAccount } = plan.named("build-trigger").inputs;
    expect(throughProto(build)).not.toEqual(build);
    const unpluralised = JSON.parse(JSON.stringify(build).replace(/"(env|secretEnv|waitFor)s":/g, '"$1":'));
    expect({ ...unpluralised, serviceAccount }).toEqual({ timeout: "3600s", ...file });
    expect(file).toMatchObject({
      options: { logging: "CLOUD_LOGGING_ONLY" },
      serviceAccount: expect.stringMatching(/^projects\/.*\/serviceAccounts\//),
    });
  },
);

test("own steps keep their text, and get the image's name", async () => {
  const { build } = (await planOf("build-secrets", { steps: STEPS, githubRepository: "me/app" })).named(
    "build-trigger",
  ).inputs;
  expect(build.steps).toMatchObject([
    { args: ["-c", "login $$NPM_TOKEN $$_IMAGE", "on", "007"] },
    { envs: [expect.stringMatching(/^IMAGE=us-central1-docker.*\/app:\$BUILD_ID$/)] },
  ]);
});

test("the account may decrypt with one key and little else, and the command uses what was granted", async () => {
  const plan = await planOf("build-secrets");
  expect(
    plan.resources
      .filter(({ inputs }) => inputs.role)
      .map(({ type, inputs }) => `${type.split(":")[2]} ${inputs.role}`),
  ).toEqual([
    "CryptoKeyIAMMember roles/cloudkms.cryptoKeyDecrypter",
    "BucketIAMMember roles/storage.objectViewer",
    "IAMMember roles/logging.logWriter",
    "RepositoryIamMember roles/artifactregistry.writer",
  ]);
  const { bucket, member } = plan.named("build-may-read-source").inputs;
  expect(plan.outputs.submitCommand).toMatch(
    new RegExp(`${member.split(":")[1]} --gcs-source-staging-dir=gs://${bucket}/source$`),
  );
  expect([plan.ofType("Trigger"), plan.warnings]).toEqual([[], []]);
});

test("the key is never destroyed, and an existing one is only used", async () => {
  expect((await planOf("build-secrets")).named("build-key").inputs).toEqual({
    keyRing: expect.any(String),
    labels: expect.objectContaining({ "shoestring-stack": "build-secrets" }),
    deletionPolicy: "ABANDON",
  });
  const existingKey = "projects/p/locations/global/keyRings/r/cryptoKeys/k";
  const plan = await planOf("build-secrets", { existingKey });
  expect([...plan.ofType("KeyRing"), ...plan.ofType("CryptoKey")]).toEqual([]);
  expect(plan.named("build-secret-NPM_TOKEN").inputs.cryptoKey).toBe(existingKey);
});

test("either generation of trigger fires on pushes to one branch, and on nothing else", async () => {
  const sourceOf = async (changes) => {
    const {
      build: _build,
      serviceAccount: _account,
      ...source
    } = (await planOf("build-secrets", changes)).named("build-trigger").inputs;
    return source;
  };
  expect(
    await sourceOf({
      githubRepository: "https://github.com/me/app.git",
      branch: "v1.2+x",
      triggerLocation: "us-west2",
    }),
  ).toEqual({
    location: "us-west2",
    github: { owner: "me", name: "app", push: { branch: "^v1\\.2\\+x$" } },
  });
  const repository = "projects/p/locations/europe-west1/connections/c/repositories/r";
  expect(await sourceOf({ connectedRepository: repository })).toEqual({
    location: "europe-west1",
    repositoryEventConfig: { repository, push: { branch: "^main$" } },
  });
});

test.each([
  { buildArgs: "NPM_TOKEN" },
  { steps: [{ name: "docker", ...TOKEN, args: ["build", "--build-arg", "NPM_TOKEN"] }] },
  { steps: [{ name: "docker", ...TOKEN, script: 'docker build --build-arg X="$NPM_TOKEN" .' }] },
])("a secret as a build argument gets a warning: %#", async (changes) => {
  expect((await planOf("build-secrets", changes)).warnings).toEqual([expect.stringContaining("docker history")]);
});

test("the limits themselves pass", async () => {
  expect(
    await problemsOf("build-secrets", { ...many(97), "secrets.NPM_TOKEN": { secret: "é".repeat(30 * 1024) } }),
  ).toEqual([]);
});

test.each([
  [many(98), "past the 97"],
  [{ "secrets.A": { secret: "é".repeat(30 * 1024 + 1) } }, "bytes"],
  [{ "secrets.A": { secret: "" } }, "empty"],
  [{ "secrets.A": { secret: "a\0b" } }, "base64"],
  [{ "secrets.LD_PRELOAD": { secret: "x" } }, "steers the builder"],
  [{ "secrets.my-key": { secret: "x" } }, "letters, digits"],
  [{ "secrets.DOCKER_HOST": { secret: "x" } }, "steers the builder"],
  [{ buildArgs: "OTHER" }, "not one of the secrets"],
  [{ dockerfile: "$HOME/Dockerfile" }, "no $"],
  [{ branch: "main" }, "would be ignored"],
  [{ connectedRepository: "projects/p/locations/global/connections/c/repositories/r" }, "never global"],
  [{ steps: [{ name: "a" }] }, "unused secret"],
  [{ steps: [{ name: "a", secretEnv: ["NPM_TOKEN", "OTHER"] }] }, "is not set"],
  [{ steps: [{ name: "a", ...TOKEN, args: ["--token=$$NPM_TOKEN"] }] }, "no shell"],
  [{ steps: [{ name: "bash", ...TOKEN, args: ["-c", "echo $HOME"] }] }, "Write $$HOME"],
  [{ steps: [{ name: "a", ...TOKEN, env: ["NPM_TOKEN=x"] }] }, "both env and secretEnv"],
  [{ steps: [{ name: "a", ...TOKEN, waitFor: ["b"] }] }, "no earlier step"],
  [{ steps: [{ name: "a", ...TOKEN, envs: [] }] }, '"envs"'],
  [
    {
      steps: [
        { name: "a", ...TOKEN },
        { name: "b", args: ["--secret=id=X,env=NPM_TOKEN"] },
      ],
    },
    "would be empty",
  ],
  [
    { steps: [{ name: "gcr.io/cloud-builders/docker", ...TOKEN, args: ["build", "--secret=id=X,env=NPM_TOKEN"] }] },
    "DOCKER_BUILDKIT",
  ],
  [{ steps: "- { name: a, secretEnv: [NPM_TOKEN], args: [--secret=id=X,env=NPM_TOKEN] }" }, "Put quotes"],
  [{ steps: "- name: [" }, "not YAML"],
])("refuses %#", async (changes, message) => {
  expect(await problemsOf("build-secrets", changes)).toMatchObject([{ message: expect.stringContaining(message) }]);
});

test.each(["DOCKER_PASSWORD", "LD_SDK_KEY", "BUILDKIT_TOKEN"])("%s is a name like any other", async (name) => {
  expect(await problemsOf("build-secrets", { [`secrets.${name}`]: { secret: "x" } })).toEqual([]);
});

test.each([
  ["region", "europe-wset1", "europe-west1"],
  ["region", "us-central-1", "us-central1"],
  ["region", "us-east1-b", "us-east1"],
  ["region", "eu-west-1", "europe-west1"],
  ["triggerLocation", "us-centrall1", "us-central1"],
])("%s %s gets the suggestion %s", async (key, typed, meant) => {
  expect(await problemsOf("build-secrets", { [key]: typed, githubRepository: "me/app" })).toMatchObject([
    { message: expect.stringContaining(meant), fix: `pulumi config set ${key} ${meant} --stack build-secrets` },
  ]);
});

test.each([
  ["europe-west1", []],
  ["europe-west3", [/some projects build only in/]],
  ["us-central9", [/only if it is a new one. Did you mean us-central1/]],
  ["europe-south1", [/only if it is a new one/]],
])("the region %s is taken, with these warnings: %s", async (region, warnings) => {
  expect((await planOf("build-secrets", { region })).warnings).toEqual(
    warnings.map((text) => expect.stringMatching(text)),
  );
});
