// What the tests of build files share.
import { createRequire } from "node:module";
import { fromProto3JSON } from "proto3-json-serializer";
import protobuf from "protobufjs";
import { parse } from "yaml";
import { planOf, problemsOf } from "./config.ts";

const protos = createRequire(import.meta.url)("../node_modules/@google-cloud/cloudbuild/build/protos/protos.json");
export const Build = protobuf.Root.fromJSON(protos).lookupType("google.devtools.cloudbuild.v1.Build");

/** The parser drops what the proto does not have, so only a valid build comes back whole. */
export function throughProto(build) {
  const wire = Build.encode(fromProto3JSON(Build, build)).finish();
  const decoded = Build.toObject(Build.decode(wire), { bytes: String, enums: String, longs: Number });
  const spellDurations = (key, value) => (/^(timeout|queueTtl)$/.test(key) ? `${value.seconds}s` : value);
  return JSON.parse(JSON.stringify(decoded, spellDurations));
}

export const parseBuild = (text) => parse(text, { merge: true, maxAliasCount: -1 });

/** Config with exactly these secrets, in place of the example's. */
export const withSecrets = (names, changes = {}) => ({
  "secrets.NPM_TOKEN": undefined,
  ...Object.fromEntries(names.map((name) => [`secrets.${name}`, { secret: `value of ${name}` }])),
  ...changes,
});

/** The stack's plan for a build, with the generated `text`, that as `build`, and the trigger's. */
export async function generate(steps, secrets = [], changes = {}) {
  const plan = await planOf("build-secrets", withSecrets(secrets, { steps, githubRepository: "me/app", ...changes }));
  const text = plan.outputs.cloudbuildYaml;
  return { ...plan, text, build: parseBuild(text), trigger: plan.named("build-trigger")?.inputs.build };
}

export const problemsIn = (steps, secrets = [], changes = {}) =>
  problemsOf("build-secrets", withSecrets(secrets, { steps, ...changes }));

/** Every field of a Build that a trigger can carry, with the stack secret TOKEN and a reference to `deploy-key`. */
export const FULL_BUILD = `# Builds the shop.
substitutions:
  _STAGE: test # or live
timeout: 1200s
queueTtl: 600s
tags: [shop, $_STAGE]

steps:
# The tests come first.
- &node
  id: test
  name: node:24
  dir: web
  entrypoint: sh
  args: [-c, 'npm test -- --token "$$TOKEN"']
  secretEnv: [TOKEN]
  timeout: 90s
  allowExitCodes: [2]
  volumes: [{name: cache, path: /cache}]
- <<: *node
  id: lint
  args: [-c, npm run lint]
  waitFor: ['-']
  allowFailure: true
- name: gcr.io/cloud-builders/docker
  args:
    - build
    - --tag=$_IMAGE
    - .
- name: alpine
  automapSubstitutions: true
  secretEnv: [DEPLOY_KEY]
  script: |
    ./deploy "$_STAGE" "$BUILD_ID"

images: ['$_IMAGE']
artifacts:
  objects: {location: 'gs://shop-releases/', paths: [web/dist/*]}
  npmPackages: [{repository: 'https://us-central1-npm.pkg.dev/p/r', packagePath: web}]
  pythonPackages: [{repository: 'https://us-central1-python.pkg.dev/p/r', paths: [dist/*]}]
  mavenArtifacts: [{repository: 'https://us-central1-maven.pkg.dev/p/r', path: a.jar, artifactId: a, groupId: g, version: '1'}]
options:
  machineType: E2_HIGHCPU_8
  diskSizeGb: 200
  env: [CI=true]
  dynamicSubstitutions: true
  substitutionOption: ALLOW_LOOSE
  sourceProvenanceHash: [SHA256]
  requestedVerifyOption: VERIFIED
  logStreamingOption: STREAM_OFF
  volumes: [{name: shared, path: /shared}]
availableSecrets:
  secretManager:
  - versionName: projects/$PROJECT_ID/secrets/old-token/versions/1
    env: TOKEN
  - versionName: projects/$PROJECT_ID/secrets/deploy-key/versions/latest # by hand
    env: DEPLOY_KEY
`;
