import { describe, expect, test } from "vitest";
import { generate, problemsIn, throughProto } from "../../support/build-file.ts";
import { casesIn } from "../../support/cases.ts";
import { environmentOf, substitute } from "../../support/cloud-build.ts";
import { scratchFile } from "../../support/scripts.ts";

const cases = casesIn("build-files.json");
const at = (build, path) => path.split(".").reduce((value, key) => value?.[key], build);

describe("build files as people have them", () => {
  test.each(cases)("$name: $expected", async ({ file, text, secrets, expected, ...wants }) => {
    const changes = { buildFile: scratchFile(file, text) };
    const expectMentions = (messages) => {
      for (const word of wants.messageMentions ?? []) expect(messages).toContain(word);
      for (const word of wants.messageMustNotMention ?? []) expect(messages).not.toContain(word);
    };
    const problems = await problemsIn(undefined, secrets, changes);
    if (expected === "refuse") {
      expect(problems).not.toEqual([]);
      return expectMentions(JSON.stringify(problems));
    }
    expect(problems).toEqual([]);
    const { build, trigger, outputs, warnings, text: written } = await generate(undefined, secrets, changes);
    expect(throughProto(build)).toEqual(build);
    if (!/^(accept|refuse-or-fix)$/.test(expected)) expectMentions(warnings.join());
    else expect(warnings.filter((warning) => !warning.includes("differs from yours"))).toEqual([]);
    // Of the two that are right, the stack warns.
    if (expected === "warn-or-push") return;
    for (const [path, value] of Object.entries(wants.mustSurvive))
      expect(at(build, path)).toEqual(JSON.parse(JSON.stringify(value).replace("<image>", outputs.image)));
    for (const word of wants.mustNotAppear ?? []) expect(written).not.toContain(word);
    for (const [path, value] of Object.entries(wants.afterSubstitution ?? {}))
      expect(substitute(at(build, path), build)).toBe(value);
    for (const [path, length] of Object.entries(wants.argumentLength ?? {}))
      expect(at(build, path)).toHaveLength(length);
    for (const [index, names] of Object.entries(wants.stepEnvironmentHas ?? {})) {
      for (const step of [build.steps[index], { env: trigger.steps[index].envs }])
        for (const name of names) expect(environmentOf(step, build)[name]).toBeTruthy();
    }
  });
});
