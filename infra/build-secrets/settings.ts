import { z } from "zod";
import { googleRegion, regionRepairs, regionWarnings } from "../clouds/google-regions.ts";
import { deployBeside } from "../config/consents.ts";
import { defineSettings, type SettingFault, setting, type ValuesOf } from "../config/settings.ts";
import { duration, input, list, matching, oneOf, pairs, text } from "../config/values.ts";
import { quote } from "../support/text.ts";
import { dockerBuild } from "./build.ts";
import { type BuildStep, MAX_TIMEOUT_SECONDS } from "./file/schema.ts";
import { DEFAULT_IMAGE_NAME } from "./own-image.ts";
import { ownBuildProblems, type Recipe } from "./plan.ts";
import { MAX_ARGS } from "./review/structure.ts";
import { secretName, secretValue } from "./secret-rules.ts";
import { USER_NAME } from "./substitutions.ts";

const role = matching(
  /^(roles\/(owner|editor|viewer|browser|\w+(\.\w+)+)|(projects|organizations)\/[\w.:-]+\/roles\/[\w.]+)$/,
  "a role such as roles/run.developer",
  (typed) => (typed.includes("/") ? typed : `roles/${typed}`),
);

export const buildSecretsShape = {
  secrets: setting(z.record(secretName, input(secretValue)).optional(), "NPM_TOKEN", { secret: "each" }),
  secretStore: setting(oneOf("kms", "secret-manager").default("kms"), "kms"),
  buildArgs: setting(list(text, { mayBeEmpty: true }).default([]), "NPM_TOKEN", {
    // Docker's own form is NAME=VALUE.
    repairs: (typed) => [typed.replace(/=.*/s, "")],
  }),
  imageName: setting(
    matching(/^[a-z0-9]+([._/-][a-z0-9]+)*$/, "an image's name of lower-case letters, digits and . _ - /").default(
      DEFAULT_IMAGE_NAME,
    ),
    "app",
  ),
  dockerfile: setting(matching(/^[^$\\]+$/, "a path with forward slashes and no $").optional(), "docker/Dockerfile"),
  steps: setting(z.custom<BuildStep[] | string>().optional(), "< steps.yaml"),
  substitutions: setting(
    pairs(USER_NAME, "_NAME=value, with a name of capitals, digits and _").optional(),
    "_NAME=value",
  ),
  roles: setting(list(role, { mayBeEmpty: true }).default([]), "roles/logging.logWriter"),
  timeoutSeconds: setting(duration("seconds", 1, MAX_TIMEOUT_SECONDS).optional(), "3600"),
  region: setting(googleRegion().default("us-central1"), "us-central1", { repairs: regionRepairs }),
  existingKey: setting(
    input(
      matching(
        /^projects\/[^/]+\/locations\/[^/]+\/keyRings\/[\w-]+\/cryptoKeys\/[\w-]+$/,
        "a key's full name, without a version",
      ),
    ).optional(),
    "projects/P/locations/global/keyRings/R/cryptoKeys/K",
  ),
  rotationDays: setting(duration("days", 1, 36_500).optional(), "365"),
  githubRepository: setting(
    matching(/^[\w-]+\/[\w.-]+$/, "a repository as owner/name", (typed) =>
      typed.replace(/^(https:\/\/|git@)?github\.com[/:]|(\.git)?\/?$/g, ""),
    ).optional(),
    "owner/name",
  ),
  triggerLocation: setting(googleRegion({ orGlobal: true }).optional(), "global", { repairs: regionRepairs }),
  connectedRepository: setting(
    matching(
      /^projects\/[^/]+\/locations\/(?!global\/)[^/]+\/connections\/[^/]+\/repositories\/[^/]+$/,
      "a 2nd gen repository's full name, in a region and never global",
    ).optional(),
    "projects/P/locations/us-central1/connections/C/repositories/R",
  ),
  branch: setting(matching(/^[^\s~^:?*[\\]+$/, "one branch's name. It is matched exactly").optional(), "main"),
  deployBeside,
};

type Key = keyof typeof buildSecretsShape;

export const buildSecretsSettings = defineSettings(buildSecretsShape, (valid, has) => problemsOf(valid, has, "steps"));

export type BuildSecretsValues = ValuesOf<typeof buildSecretsSettings>;

/** `buildKey` is the key that `valid.steps` came from. */
export function problemsOf<BuildKey extends string>(
  valid: Recipe & { secretStore?: string },
  has: (key: Key | BuildKey) => boolean,
  buildKey: BuildKey,
): SettingFault[] {
  const isOwnBuild = has(buildKey);
  const needsNoKey = valid.secretStore === "secret-manager";
  const ignored: [Key, boolean, string][] = [
    ["rotationDays", has("existingKey") && !needsNoKey, "existingKey is used as it is"],
    ["rotationDays", needsNoKey, "secretStore is secret-manager"],
    ["existingKey", needsNoKey, "secretStore is secret-manager"],
    ["dockerfile", isOwnBuild, `${buildKey} replaces the Docker build`],
    ["buildArgs", isOwnBuild && Boolean(valid.buildArgs?.length), `${buildKey} replaces the Docker build`],
    ["substitutions", !isOwnBuild, "it goes with buildFile or steps"],
    ["githubRepository", has("connectedRepository"), "connectedRepository is set"],
    ["triggerLocation", !has("githubRepository"), "it goes with githubRepository"],
    [
      "branch",
      !has("githubRepository") && !has("connectedRepository"),
      "there is no githubRepository or connectedRepository",
    ],
  ];
  const problems: SettingFault[] = ignored
    .filter(([key, applies]) => applies && has(key))
    .map(([key, , why]) => ({ key, message: `would be ignored, because ${why}.`, remove: true }));
  // Without these, much that is right would look wrong.
  if ((["secrets", "substitutions"] as const).some((key) => has(key) && !valid[key])) return problems;
  if (!isOwnBuild) return [...problems, ...dockerProblems(valid)];
  return valid.steps === undefined ? problems : [...problems, ...ownBuildProblems(valid, buildKey)];
}

function dockerProblems({ secrets, buildArgs = [], dockerfile }: Recipe): SettingFault[] {
  if (!secrets) return [{ key: "secrets", message: "is required." }];
  const names = Object.keys(secrets);
  const room = MAX_ARGS - (dockerBuild([], buildArgs, dockerfile).build.steps[0]?.args?.length ?? 0);
  return [
    ...(names.length === 0 ? [{ key: "secrets", message: "is empty, and a build needs one." }] : []),
    ...names.slice(room).map((name) => ({
      key: `secrets.${name}`,
      message: `is past the ${room} secrets that this build can take.`,
      remove: true,
    })),
    ...buildArgs
      .filter((name) => !names.includes(name))
      .map((name) => ({ key: "buildArgs", message: `${quote(name)} is not one of the secrets: ${names.join(", ")}.` })),
  ];
}

const OPEN_TO_ALL = [
  "us-central1",
  "us-west2",
  "europe-west1",
  "asia-east1",
  "australia-southeast1",
  "southamerica-east1",
];

export function settingWarnings({
  region,
  roles,
  rotationDays,
  existingKey,
  secrets = {},
}: BuildSecretsValues): string[] {
  const hasKey = Object.keys(secrets).length > 0;
  const unknown = regionWarnings(region);
  return [
    ...unknown,
    ...(OPEN_TO_ALL.includes(region) || unknown.length > 0
      ? []
      : [
          `Google lets some projects build only in ${OPEN_TO_ALL.join(", ")}. If yours is one, no build runs in ${region}.`,
        ]),
    ...roles
      .filter((name) => /^roles\/(owner|editor)$/.test(name))
      .map(
        (name) =>
          `With ${name}, anyone who can start a build can change or delete almost anything in the project. Grant only the roles that its steps need.`,
      ),
    ...(!hasKey && (rotationDays || existingKey)
      ? ["The stack has no secrets and so no key, and ignores existingKey and rotationDays."]
      : []),
    ...(rotationDays && hasKey
      ? ["Each rotation adds $0.06 a month, and goes on after destroy until you stop it."]
      : []),
  ];
}
