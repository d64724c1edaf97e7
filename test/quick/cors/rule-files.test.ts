import { expect, test } from "vitest";
import * as json from "../../../infra/cors/dialects/json.ts";
import { readRules } from "../../../infra/cors/dialects/read.ts";
import { toApi } from "../../../infra/cors/dialects/render.ts";
import { RulesError } from "../../../infra/cors/dialects/syntax.ts";
import * as xml from "../../../infra/cors/dialects/xml.ts";
import * as yaml from "../../../infra/cors/dialects/yaml.ts";
import { lint } from "../../../infra/cors/lint.ts";
import { casesIn } from "../../support/cases.ts";

const cases = casesIn("rule-files.json");

function outcomeOf(text) {
  try {
    return readRules(text, { json: () => json, yaml: () => yaml, xml: () => xml });
  } catch (error) {
    if (error instanceof RulesError) return { refusal: error.message.toLowerCase() };
    throw error;
  }
}

test("files as people have them are read, or refused by name", () => {
  for (const one of cases) {
    const { rules, notes, refusal } = outcomeOf(one.text);
    const check = (actual) => expect.soft(actual, `${one.kind}: ${one.name}`);
    if (one.names) {
      for (const name of one.names) check(refusal).toContain(name.toLowerCase());
    } else if (refusal && one.orRefusedNaming) {
      check(refusal).toMatch(new RegExp(one.orRefusedNaming.join("|"), "i"));
    } else {
      check(refusal ?? rules.map(toApi)).toEqual(one.rules);
      const findings = refusal ? [] : [...notes, ...lint(rules)];
      check(findings.filter(({ level }) => level === "error")).toEqual([]);
      const warnings = findings.map(({ message }) => message).join("\n");
      for (const word of one.mustWarn ?? []) check(warnings).toContain(word);
      for (const word of one.mustNotWarn ?? []) check(warnings).not.toContain(word);
    }
  }
});
