import { expect, test } from "vitest";
import { markIn, markText } from "../../infra/clouds/cloudflare/mark.ts";
import { planRecord, tokenFor } from "../../infra/clouds/cloudflare/record-plan.ts";
import { render } from "../../infra/problems/render.ts";

const [KEY, OTHER] = ["a".repeat(12), "b".repeat(12)];
const mark = (token, stack, origin = "Created") => markText({ origin, token, stack });
const RECORD = { id: "1", name: "a.com", type: "CNAME", content: "b.com", proxied: false };
const STORED = { ...RECORD, host: "a.com" };
const OWN_MARK = mark(KEY, "site");

function planFor(found, stored, owner) {
  const records = found ? [{ ...RECORD, ...found }] : [];
  const whole = { token: KEY, stack: "site", hasBegun: true, recordIds: [], ...owner };
  return planRecord({ host: "a.com", type: "CNAME", stored, fits: () => true }, records, whole);
}

test.each([
  ["free", undefined, undefined, {}, OWN_MARK],
  ["deleted", undefined, { ...STORED, comment: "Mine" }, {}, "Mine"],
  ["deleted", undefined, { ...STORED, comment: "Mine" }, { isUnfinished: true }, undefined],
  ["own", { comment: "Mine" }, STORED, {}, "Mine"],
  ["own", { comment: mark(OTHER) }, STORED, {}, OWN_MARK],
  ["own", { comment: mark(KEY, "renamed") }, STORED, {}, OWN_MARK],
  ["own", { comment: `${mark(KEY)}, ask Sam` }, STORED, {}, `${mark(KEY)}, ask Sam`],
  ["own", { comment: mark(KEY), content: "edited.example" }, STORED, {}, mark(KEY)],
  ["taken over", { comment: mark(`${KEY}.2`, "site") }, STORED, {}, undefined],
  ["leftover", { comment: OWN_MARK }, undefined, {}, OWN_MARK],
  ["another's", { comment: OWN_MARK }, undefined, { hasBegun: false }, undefined],
  ["another's", { comment: mark(OTHER, "old") }, undefined, { takeOverFrom: "older" }, undefined],
  ["another's", {}, undefined, { recordIds: ["1"] }, undefined],
  ["taking over", { comment: mark(OTHER, "old") }, undefined, { takeOverFrom: "old" }, OWN_MARK],
  ["taking over", { comment: mark(OTHER) }, undefined, { takeOverFrom: OTHER }, OWN_MARK],
  [
    "taking over",
    { comment: mark(OTHER, "old", "Adopted") },
    undefined,
    { takeOverFrom: "old" },
    mark(KEY, "site", "Adopted"),
  ],
  ["user's", { comment: "Mine" }, undefined, { takeOverFrom: "old" }, undefined],
])("a record is %s if it has %j, state has %j and the stack %j", (standing, found, stored, owner, comment) => {
  const plan = planFor(found, stored, owner);
  expect([plan.standing, plan.claim?.comment]).toEqual([standing, comment]);
});

test("no record is imported in place of a stored one", () => {
  const plan = planFor({ id: "2", comment: OWN_MARK }, STORED);
  expect([plan.claim, plan.problem.code]).toEqual([undefined, "record-replaced"]);
  expect(render(plan.problem.message, [])).toContain("pulumi refresh");
});

test("each take-over under one name has a token of its own", () => {
  expect(tokenFor(KEY, undefined, [])).toBe(KEY);
  expect(tokenFor(KEY, "site", [{ comment: OWN_MARK }])).toBe(`${KEY}.2`);
  expect(tokenFor(KEY, "site", [{ comment: mark(`${KEY}.2`, "site") }, { comment: mark(`${OTHER}.7`, "x") }])).toBe(
    `${KEY}.3`,
  );
});

test("a mark with a long name fits the free plan, and keeps its token and address", () => {
  const text = markText({
    origin: "Created",
    token: `${KEY}.12`,
    stack: `vpn.${"x".repeat(90)}`,
    address: "203.113.113.200",
  });
  expect([text.length, markIn(text)]).toMatchObject([100, { token: `${KEY}.12`, address: "203.113.113.200" }]);
});
