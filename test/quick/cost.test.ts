import { expect, test } from "vitest";
import { estimate, formatEstimate } from "../../infra/config/cost.ts";
import { KINDS, loadStack } from "../../infra/stacks.ts";
import { exampleConfig } from "../support/config.ts";
import { runScript, scratchFile } from "../support/scripts.ts";

const costOf = async (stack, changes) => estimate((await loadStack(stack, exampleConfig(stack, changes))).plan.cost);

test.each(KINDS)("the total of the %s example is complete", async (kind) => {
  const found = await costOf(kind);
  expect(found.costIncomplete).toBe(false);
  expect(formatEstimate(found)[0]).toMatch(/^ {2}About \$\d+\.\d\d a month:$/);
});

test.each([
  ["vpn", { instanceType: "t3a.nano" }, 7.72, []],
  ["vpn", { instanceType: "T2.Medium" }, 38.16, []],
  ["vpn", { instanceType: "m7i-flex.large", cpuCredits: "unlimited" }, 74.19, []],
  ["vpn", { instanceType: "m5.large" }, 4.29, [/^m5.large/]],
  ["vpn", { cpuCredits: "unlimited" }, 11.88, [/cpuCredits/]],
  ["build-secrets", { rotationDays: "90" }, 0.06, [/every 90 days/]],
])("%s with %j costs $%d, and lacks %s", async (stack, changes, usdPerMonth, lacks) => {
  const found = await costOf(stack, changes);
  expect(found).toMatchObject({ usdPerMonth, costIncomplete: lacks.length > 0 });
  expect(found.cost.filter((item) => item.unpriced)).toMatchObject(
    lacks.map((what) => ({ what: expect.stringMatching(what), usdPerMonth: 0, unpriced: true })),
  );
});

test.each([
  [{}, 0.0104, 4.29, 11.88, 4.52],
  [{ elasticIp: "false", pptp: "false" }, 0.0154, 0.64, 11.88, 0.98],
  [{ elasticIp: "false", pptp: "false", instanceType: "t4g.nano" }, 0.0092, 0.64, 7.36, 0.84],
])(
  "a vpn with %j costs $%d an hour, $%d a month stopped and $%d running",
  async (changes, hour, stopped, running, for22Hours) => {
    const found = await costOf("vpn", changes);
    expect(found).toMatchObject({ usdPerHour: hour, usdPerMonthStopped: stopped, usdPerMonth: running });
    expect(found.usdPerMonthStopped + 22 * found.usdPerHour).toBeCloseTo(for22Hours);
    expect(formatEstimate(found).at(-1)).toMatch(new RegExp(`stopped costs \\$${stopped}.*adds \\$${hour}\\.$`));
  },
);

test("a stack that cannot be stopped has no hourly cost", async () => {
  expect(Object.keys(await costOf("cors"))).toEqual(["cost", "usdPerMonth", "costIncomplete"]);
});

test("check says whose prices they are and that a total is incomplete, in text and in JSON", async () => {
  const file = scratchFile(
    "Pulumi.vpn.yaml",
    "config:\n  aws:region: eu-north-1\n  users: a\n  instanceType: m5.large",
  );
  const { code, stdout } = await runScript("check", [file]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/Incomplete: about \$4.29 a month.*\n +\? {2}m5.large.*\n +\$3.65 .*us-east-1's price/);
  expect(stdout).toContain('each hour of running adds what is marked "?".');
  expect(JSON.parse((await runScript("check", [file, "vpm", "--json"])).stdout).stacks).toMatchObject([
    { usdPerMonth: 4.29, costIncomplete: true, cost: [{ usdPerMonth: 0, unpriced: true }, {}, {}] },
    { usdPerMonth: 0, costIncomplete: false, cost: [] },
  ]);
});
