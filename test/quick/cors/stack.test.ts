import { expect, test } from "vitest";
import { planOf, problemsOf } from "../../support/config.ts";
import { scratchFile } from "../../support/scripts.ts";

const NO_FLAT_RULE = { origins: undefined, preset: undefined };
const XML = "<CORSRule><AllowedOrigin>https://a.com/</AllowedOrigin><AllowedMethod>get</AllowedMethod></CORSRule>";

test("a new bucket is private, and gets the preset", async () => {
  const plan = await planOf("cors");
  expect(plan.named("cors-private").inputs).toMatchObject({ blockPublicAcls: true, restrictPublicBuckets: true });
  expect(plan.named("cors-rules").inputs.corsRules).toMatchObject([
    { allowedMethods: ["GET", "HEAD", "PUT", "POST"], exposeHeaders: ["ETag"] },
  ]);
  expect(plan.warnings).toEqual([]);
});

test("rules come inline or from a file in any dialect, and are linted", async () => {
  for (const source of [{ rules: XML }, { rulesFile: scratchFile("rules", Buffer.from(`\ufeff${XML}`, "utf16le")) }]) {
    const plan = await planOf("cors", { ...NO_FLAT_RULE, ...source });
    expect(plan.named("cors-rules").inputs.corsRules).toEqual([
      { allowedOrigins: ["https://a.com/"], allowedMethods: ["GET"], maxAgeSeconds: 5 },
    ]);
    expect(plan.warnings).toEqual([expect.stringContaining('Use "https://a.com"')]);
  }
});

test("an origin without a scheme is no variable, and only warns", async () => {
  expect((await planOf("cors", { origins: "config.example.com" })).warnings).toEqual([
    expect.stringContaining("no scheme"),
  ]);
});

test("a max age of 0 is kept", async () => {
  const plan = await planOf("cors", { maxAgeSeconds: "0" });
  expect(plan.named("cors-rules").inputs.corsRules).toMatchObject([{ maxAgeSeconds: 0 }]);
});

test.each([
  [{ ...NO_FLAT_RULE, rulesFile: "nowhere.json" }, "rulesFile", "no such file"],
  [{ ...NO_FLAT_RULE, rules: "[]" }, "rules", "no rules"],
  [{ preset: undefined, rules: XML }, "origins", "would be ignored"],
  [{ origins: "https://a.com,$SITE_URL" }, "origins", '"$SITE_URL" is a variable'],
  [{ headers: "%HEADER%" }, "headers", "is a variable"],
  [{ ...NO_FLAT_RULE, rules: [{ origin: "props.siteUrl", method: "GET" }] }, "rules", "props.siteUrl"],
  [{ expose: "*" }, "expose", "S3 refuses"],
  [{ existingBucket: "theirs" }, "overwriteRulesOn", "set-cors get theirs"],
  [{ existingBucket: "theirs", overwriteRulesOn: "earlier" }, "overwriteRulesOn", '"theirs"'],
])("%j is refused", async (changes, key, message) => {
  expect(await problemsOf("cors", changes)).toMatchObject([{ key, message: expect.stringContaining(message) }]);
});

test("warns only where losing the order would change an answer", async () => {
  const warningsWith = async (second) => {
    const rules = [
      { origin: "https://a.example.com", method: "GET", maxAge: 1 },
      { origin: "https://*.example.com", method: "GET", ...second },
    ];
    return (await planOf("cors", { ...NO_FLAT_RULE, rules })).warnings;
  };
  expect(await warningsWith({ maxAge: 2 })).toEqual([expect.stringContaining("Rules 1 and 2")]);
  expect(await warningsWith({ maxAge: 1 })).toEqual([]);
  expect(await warningsWith({ maxAge: 2, method: "HEAD" })).toEqual([]);
});
