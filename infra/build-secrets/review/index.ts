// All that is wrong with a build, in one pass.

import type { SettingFault } from "../../config/settings.ts";
import { command } from "../../problems/commands.ts";
import { type Message, say } from "../../problems/message.ts";
import { printable, quote } from "../../support/text.ts";
import type { Adapted } from "../build.ts";
import type { BuildFile } from "../file/read.ts";
import { usesImageAsPart } from "../own-image.ts";
import { ciphertextsIn, locate, secretsUsedBy } from "../references.ts";
import { secretName } from "../secret-rules.ts";
import { runOf } from "../shell.ts";
import { environmentOf, IMAGE } from "../substitutions.ts";
import type { StepInBuild } from "./finding.ts";
import { lostImages, unbuiltImages } from "./images.ts";
import { buildNeeds, isGranted, stepNeeds } from "./needs.ts";
import { buildFaults, stepFaults, structureWarnings } from "./structure.ts";
import { byHandWarnings, isLenient, undefinedSubstitutions, usedTemplates } from "./substitutions.ts";
import { unknownBuiltIns, valueFindings } from "./values.ts";

const MAX_SECRETS = 100;
const EXAMPLE = "VALUE";

export interface Reviewed {
  file: BuildFile;
  adapted: Adapted;
  /** The names of the stack's secrets. */
  secrets: string[];
}

function stepsOf({ adapted: { build, references }, secrets: own }: Reviewed): StepInBuild[] {
  const secrets = [...own, ...references.map(({ env }) => env), ...secretsUsedBy(build)];
  return build.steps.map((step) => ({ step, run: runOf(step, build), build, secrets }));
}

/** `key` is the setting that the build came from, and `configured` the setting `substitutions`. */
export function buildProblems(
  reviewed: Reviewed,
  key: string,
  configured: Record<string, string> = {},
): SettingFault[] {
  const { build, references } = reviewed.adapted;
  const faults = [
    ...stepsOf(reviewed).flatMap((context, index) =>
      [...stepFaults(context, build.steps.slice(0, index)), ...valueFindings(context).faults].map(
        (fault) => `${reviewed.file.stepLabel(index)} ${fault}`,
      ),
    ),
    ...buildFaults(build, references),
    ...unknownBuiltIns(usedTemplates({ ...build, steps: [] }, references)),
  ];
  const missing = [
    ...(isLenient(build) ? [] : undefinedSubstitutions(build, references)),
    ...(usesImageAsPart(build) ? [IMAGE] : []),
  ];
  const wanted = Object.entries({ ...configured, ...Object.fromEntries(missing.map((name) => [name, EXAMPLE])) });
  const substitutions = {
    key: "substitutions",
    message: `has no value for ${missing.join(", ")}, which the build uses. Define each under substitutions in the build, or here.`,
    value: wanted.some(([, value]) => value.includes(","))
      ? JSON.stringify(Object.fromEntries(wanted))
      : wanted.map((pair) => pair.join("=")).join(","),
    isExample: true,
  };
  return [
    ...faults.map((fault) => ({ key, message: fault, byHand: true })),
    ...(missing.length > 0 ? [substitutions] : []),
    ...secretProblems(reviewed, key),
  ];
}

function secretProblems({ file, adapted: { build, references }, secrets }: Reviewed, key: string): SettingFault[] {
  const used = secretsUsedBy(build);
  const encrypted = ciphertextsIn(file.build).map(({ env }) => env);
  const unset = used.filter((name) => !secrets.includes(name) && !references.some(({ env }) => env === name));
  return [
    ...unset.map((name): SettingFault => {
      // What follows an = may be the secret itself.
      const message = `has ${quote(name.replace(/=.*/s, "=..."))} in a secretEnv, which no stack secret can be called. Use a name of letters, digits and _ that the build's tools do not read.`;
      if (!secretName.safeParse(name).success) return { key, message, byHand: true };
      const why = encrypted.includes(name) ? " The stack replaces the file's ciphertext, so it needs the value." : "";
      return { key: `secrets.${name}`, message: `is not set, and the build has it in a secretEnv.${why}` };
    }),
    ...secrets
      .filter((name) => !used.includes(name))
      .map((name) => ({
        key: `secrets.${name}`,
        message: "is in no step's secretEnv, and Cloud Build refuses an unused secret.",
        remove: true,
      })),
    ...(used.length > MAX_SECRETS
      ? [{ key, message: `uses ${used.length} secrets, and Cloud Build takes ${MAX_SECRETS}.`, byHand: true }]
      : []),
  ];
}

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function buildWarnings(reviewed: Reviewed, roles: string[]): Message[] {
  const { build, references, changes } = reviewed.adapted;
  const steps = stepsOf(reviewed);
  const lost = lostImages(build, steps);
  const examples = Object.keys(build.substitutions ?? {}).filter((name) => build.substitutions?.[name] === EXAMPLE);
  const empty = undefinedSubstitutions(build, references);
  return [
    ...(changes.length > 0 ? [printable(`The generated build differs from yours: ${changes.join("; ")}.`)] : []),
    ...steps.flatMap((context, index) =>
      [...valueFindings(context).warnings, ...(lost[index] ?? [])].map(
        (warning) => `${capitalised(reviewed.file.stepLabel(index))} ${warning}`,
      ),
    ),
    ...(empty.length > 0 ? [`Nothing gives ${empty.join(", ")} a value, so the build gets empty text.`] : []),
    ...(examples.length > 0
      ? [
          `The example ${EXAMPLE} is still the value of ${examples.join(", ")}. Put your own in the substitutions setting.`,
        ]
      : []),
    ...unbuiltImages(build, steps),
    ...structureWarnings(build),
    ...byHandWarnings(build, references),
    ...references
      .filter(({ versionName }) => !locate(versionName, build.substitutions))
      .map(({ env, versionName }) =>
        printable(
          `The stack cannot tell which secret ${quote(versionName)} is. For ${env}, give the build's account roles/secretmanager.secretAccessor on it yourself.`,
        ),
      ),
    ...roleWarnings(steps, reviewed, roles),
  ];
}

/** One warning, because each command sets the whole list. */
function roleWarnings(steps: StepInBuild[], { file, adapted }: Reviewed, granted: string[]): Message[] {
  const needs = [
    ...steps.flatMap(({ step, run, build }, index) =>
      stepNeeds(run, environmentOf(step, build)).map((need) => ({ ...need, who: file.stepLabel(index) })),
    ),
    ...buildNeeds(adapted.build, steps).map((need) => ({ ...need, who: "the build" })),
  ].filter(({ roles }) => !roles.every((role) => isGranted(role, granted)));
  if (needs.length === 0) return [];
  const reasons = needs.filter(({ what }, index) => needs.findIndex((other) => other.what === what) === index);
  const wanted = [...new Set(needs.flatMap(({ roles }) => roles))];
  const lacking = wanted.filter((role) => !isGranted(role, [...granted, ...wanted.filter((other) => other !== role)]));
  const all = [...granted, ...lacking.map((role) => `roles/${role}`)].join(",");
  const why = printable(reasons.map(({ who, what }) => `${who} ${what}`).join("; "));
  return [
    say`The build's account lacks roles: ${why}. To grant them on the whole project, run: ${command.set("roles", printable(all))}`,
  ];
}
