import { expect, test } from "vitest";
import { findPolicies, judge, wantsMildPolicy } from "../../../infra/mail/dmarc.ts";
import { MILD_DMARC } from "../../../infra/mail/records.ts";

const [APEX, SUB, DEEP] = ["example.com", "news.example.com", "a.news.example.com"];
const SES = { dkimDomain: APEX, mailFrom: "bounce.example.com" };

const policiesOf = (from, tagsByDomain) =>
  findPolicies([from], async (name) =>
    [tagsByDomain[name.replace("_dmarc.", "")] ?? []]
      .flat()
      .map((tags) => (/^v=/i.test(tags) ? tags : `v=DMARC1; ${tags}`)),
  );

// By RFC 7489, section 3.1: strict alignment needs the very same domain, and one aligned pass is enough.
test.each([
  [APEX, "p=reject", SES, "pass", undefined],
  [APEX, "p=reject; adkim=s", SES, "pass", undefined],
  [APEX, "p=reject; aspf=s", SES, "pass", /DKIM only/],
  [APEX, "p=reject; adkim=s; aspf=s", SES, "pass", /DKIM only/],
  [SUB, "p=reject; adkim=r; aspf=r", SES, "pass", undefined],
  [SUB, "p=reject; aspf=s", SES, "pass", /DKIM only/],
  [SUB, "p=reject; adkim=s", SES, "fragile", /once it is forwarded.*give news.example.com a stack/],
  [SUB, "p=reject; adkim=s; aspf=s", SES, "fail", /policy: reject/],
  [SUB, "p=reject;sp=quarantine;ADKIM = S;aspf=s;", SES, "fail", /policy: quarantine/],
  [SUB, "p=reject; adkim=s; aspf=s", { dkimDomain: SUB, mailFrom: `bounce.${SUB}` }, "pass", /DKIM only/],
  [SUB, "p=none; rua=mailto:a@example.com?adkim=s", SES, "pass", undefined],
  [APEX, "p=reject", { dkimDomain: APEX }, "pass", /no MAIL FROM/],
  [SUB, "p=reject; adkim=s", { dkimDomain: APEX }, "fail", /no MAIL FROM/],
  [APEX, "p=reject", { mailFrom: SES.mailFrom }, "fragile", /DKIM off/],
  [APEX, "p=reject; aspf=s", { mailFrom: SES.mailFrom }, "fail", /DKIM off/],
  [APEX, ["p=reject", "p=none"], SES, "fail", /2 DMARC records/],
  [APEX, ["p=reject", "v=spf1 -all"], SES, "pass", undefined],
  [APEX, "v=DMARC1", SES, "fail", /Receivers ignore/],
  [APEX, "v=DMARC1 p=none", SES, "fail", /Receivers ignore/],
  [APEX, "v=dmarc1; p=none", SES, "fail", /Receivers ignore/],
  [APEX, "rua=mailto:a@example.com", SES, "pass", undefined],
  [APEX, [], SES, "fail", /No DMARC record/],
])("from %s under %j, signed as %j: %s", async (from, tags, signing, result, note) => {
  expect(judge(from, signing, await policiesOf(from, { [APEX]: tags }))).toEqual({
    result,
    lacksRecord: tags.length === 0 || undefined,
    note: note && expect.stringMatching(note),
  });
});

const STRICT = "p=reject; adkim=s; aspf=s";

test.each([
  ["its own, over a parent's", SUB, { [SUB]: "p=none", [APEX]: STRICT }, "pass"],
  ["the organisation's, over a level between", DEEP, { [SUB]: "p=none", [APEX]: STRICT }, "fail"],
  ["that of a level that calls itself the organisation", DEEP, { [SUB]: "p=none; psd=n", [APEX]: STRICT }, "pass"],
  ["the one below a public suffix", DEEP, { [SUB]: "p=none", [APEX]: `${STRICT}; psd=y` }, "pass"],
])("the policy that applies is %s", async (_which, from, records, result) => {
  expect(judge(from, SES, await policiesOf(from, records)).result).toBe(result);
});

test.each([
  [{}, false, true],
  [{ [SUB]: "v=spf1 -all" }, false, true],
  [{ [SUB]: "p=none" }, true, false],
  [{ [SUB]: "v=dmarc1 p=reject" }, false, false],
  [{ [APEX]: "p=reject" }, false, false],
  [{ [APEX]: "p=reject" }, true, false],
  [{ [APEX]: MILD_DMARC }, false, false],
  [{ [APEX]: MILD_DMARC }, true, true],
])("beside %j, with ours there (%s), a subdomain is to have ours: %s", async (records, hasOurs, expected) => {
  expect(wantsMildPolicy(SUB, await policiesOf(SUB, records), hasOurs)).toBe(expected);
});
