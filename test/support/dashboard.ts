// Random edits of a zone, and what of the user's has to survive them.
import fc from "fast-check";
import { addRecord, addRules, isOurs, recordOf, responseRulesOf, rulesetOf, rulesOf, theirRule } from "./zone.ts";

export const HOSTS = ["example.com", "www.example.com"];

const at = (items, pick) => items[pick % items.length] ?? {};

export const RULE_EDITS = {
  "describe the ruleset": (zone, pick) => Object.assign(rulesetOf(zone) ?? {}, { description: `text ${pick}` }),
  "describe a rule": (zone, pick) => Object.assign(at(rulesOf(zone), pick), { description: `text ${pick}` }),
  "switch a rule off": (zone, pick) => Object.assign(at(rulesOf(zone), pick), { enabled: false }),
  "delete a rule": (zone, pick) => rulesOf(zone).splice(pick % (rulesOf(zone).length || 1), 1),
  "switch a response rule off": (zone, pick) => Object.assign(at(responseRulesOf(zone), pick), { enabled: false }),
  "delete a response rule": (zone, pick) => responseRulesOf(zone).splice(pick % 2, 1),
  "move a rule": (zone, pick) => {
    const rules = rulesOf(zone);
    rules.splice(pick % 3, 0, ...rules.splice(pick % (rules.length || 1), 1));
  },
  "add a rule": (zone, pick) => {
    const { rules } = rulesetOf(zone) ?? addRules(zone, []);
    const id = crypto.randomUUID().replaceAll("-", "");
    if (rules.length < 8)
      rules.splice(pick % (rules.length + 1), 0, { ...theirRule(`rule${pick}`), id, ref: id, enabled: true });
  },
};

export const RECORD_EDITS = {
  "comment on a record": (zone, pick) => Object.assign(at(zone.records, pick), { comment: `text ${pick}` }),
  "clear every comment": (zone) => zone.records.map((record) => Object.assign(record, { comment: null })),
  "add a record": (zone, pick) => addRecord(zone, { name: at(HOSTS, pick), type: "TXT", content: crypto.randomUUID() }),
  "delete a record": (zone, pick) => zone.records.splice(pick % (zone.records.length || 1), 1),
  "make a host's record anew": (zone, pick) => {
    const name = at(HOSTS, pick);
    zone.records = zone.records.filter((record) => record !== recordOf(zone, name));
    addRecord(zone, { name, proxied: true, comment: "by hand" });
  },
};

export const editsFrom = (edits) =>
  fc.array(fc.record({ edit: fc.constantFrom(...Object.keys(edits)), pick: fc.nat(99) }), { maxLength: 4 });

/** The writes from number `from` on fail, `count` of them. */
export const outages = fc.option(
  fc.record({ from: fc.nat(6), count: fc.constantFrom(1, 2, 99), carriedOut: fc.boolean() }),
  { freq: 2 },
);

export function during({ from, count }) {
  let writes = 0;
  return ({ method, url, body }) =>
    method !== "GET" && body !== "{}" && url !== "/certificates" && writes++ >= from && writes <= from + count;
}

export const theirRules = (zone) => structuredClone(rulesOf(zone).filter((rule) => !isOurs(rule)));
