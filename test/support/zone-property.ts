import fc from "fast-check";
import { expect, test } from "vitest";
import { during, editsFrom, HOSTS, outages, RECORD_EDITS, RULE_EDITS, theirRules } from "./dashboard.ts";
import { siteDeployment } from "./site.ts";
import {
  addRecord,
  addRules,
  failCalls,
  isOurs,
  ODD_RULES,
  recordOf,
  ruleNames,
  rulesOf,
  stopFailing,
} from "./zone.ts";

const EDITS = { ...RULE_EDITS, ...RECORD_EDITS };

const round = fc.record({
  edits: editsFrom(EDITS),
  outage: outages,
  command: fc.constantFrom("up", "up", "up --refresh", "destroy"),
});

/** One stack through `rounds` of random edits, outages and commands. A failure prints the rounds so far. */
export function testRandomHistory(seed, rounds) {
  const site = siteDeployment("site", { adoptDnsRecords: "true" }, ({ cloudflare }) => {
    addRules(cloudflare, ODD_RULES);
    addRecord(cloudflare, { type: "MX", content: "mail.example.com", priority: 10 });
    addRecord(cloudflare, { proxied: true, comment: "by hand" });
  });
  const story = [];
  const theirIds = new Set();

  // A CNAME of the user's is adopted, so it is written, but keeps its id and comment.
  const theirs = () => ({
    rules: theirRules(site.zone),
    records: site.zone.records
      .filter(({ id }) => theirIds.has(id))
      .map((record) => (record.type === "CNAME" ? [record.id, record.comment] : [record.id, { ...record }]))
      .sort(),
  });

  async function attempt(line) {
    const [command, ...flags] = line.split(" ");
    const [before, everything] = [theirs(), [...site.zone.records, ...rulesOf(site.zone)].map(({ id }) => id)];
    const finished = await site.attempt(command, flags);
    const told = `${JSON.stringify(story)}\n${line}\n${finished.output}`;
    expect(theirs(), told).toEqual(before);
    const now = [...site.zone.records, ...rulesOf(site.zone)].map(({ id }) => id);
    if (command !== "destroy") expect(now, told).toEqual(expect.arrayContaining(everything));
    return { ...finished, told };
  }

  async function expectToConverge() {
    let { code, output, told } = await attempt("up");
    const advice = /next up, run: pulumi (refresh)|put it back, run: pulumi (up --refresh)/.exec(output);
    if (advice?.[1]) await attempt("refresh");
    if (advice) ({ code, told } = await attempt(advice[2] ?? "up"));
    expect(code, told).toBe(0);
    expect(
      HOSTS.map((host) => recordOf(site.zone, host)?.proxied),
      told,
    ).toEqual([true, true]);
    const [names, ours] = [ruleNames(site.zone), rulesOf(site.zone).filter(isOurs)];
    expect([names[0], names.at(-1), ours.map(({ enabled }) => enabled)], told).toEqual([
      "cache",
      "bypass",
      [true, true],
    ]);
  }

  test(`seed ${seed}: the user's rules and records survive, and the next up converges or says how`, async () => {
    for (const { id } of site.zone.records) theirIds.add(id);
    for (const [index, { edits, outage, command }] of fc.sample(round, { seed, numRuns: rounds }).entries()) {
      story.push({ edits, outage, command });
      const known = site.zone.records.map(({ id }) => id);
      for (const { edit, pick } of edits) EDITS[edit](site.zone, pick);
      for (const { id } of site.zone.records) if (!known.includes(id)) theirIds.add(id);
      if (outage) failCalls(site.zone, during(outage), outage);
      await attempt(command);
      stopFailing(site.zone);
      // Not every time, so that faults also pile up.
      if (index % 2 === 1) await expectToConverge();
    }
    await expectToConverge();
    expect((await attempt("up")).steps).toEqual([]);
    expect((await attempt("destroy")).code).toBe(0);
    expect(rulesOf(site.zone).filter(isOurs)).toEqual([]);
  }, 900_000);
}
