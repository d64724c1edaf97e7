import { expect, test } from "vitest";
import { lint } from "../../../infra/cors/lint.ts";
import { PRESET_NAMES, ruleFromParts } from "../../../infra/cors/presets.ts";

const GOOD = { allowedOrigins: ["https://example.com"], allowedMethods: ["GET"] };
const UPLOAD = { allowedMethods: ["PUT", "POST"], allowedHeaders: ["content-*"], exposeHeaders: ["etag"] };

test.each([
  "*",
  "https://*",
  "https://*.example.com",
  "http://localhost:*",
  "http://[::1]:3000",
  "https://a.com:8443",
  "capacitor://localhost",
  "https://shop.vercel.app",
  "https://*.myproject.pages.dev",
  "https://*-api.myteam.workers.dev",
  "https://*--mysite.netlify.app",
  "https://*.example.co.uk",
  "https://*staging.example.com",
  "https://pr-*.example.com",
  "http://*.localhost:3000",
])("the origin %s is clean", (origin) => expect(lint([{ ...GOOD, allowedOrigins: [origin] }])).toEqual([]));

test.each(PRESET_NAMES)("the %s preset is clean", (preset) => {
  expect(lint([ruleFromParts({ origins: GOOD.allowedOrigins, preset })])).toEqual([]);
});

test.each([
  ["http://localhost:3000/", "http://localhost:3000"],
  ["https://example.com/app?x", "https://example.com"],
  ["example.com", "https://example.com"],
  ["localhost:3000", "http://localhost:3000"],
  ["https://example.com:443", "https://example.com"],
  ["HTTP://Example.com:80/", "http://example.com"],
  ["https://*example.com", "https://*.example.com"],
  ["https://bücher.example", "https://xn--bcher-kva.example"],
  ["https", "https://*"],
  ["https:/a.com", "https://a.com"],
  ["htps://a.com", "https://a.com"],
  ["https://*example.co.uk", "https://*.example.co.uk"],
  ["https://a.com\u200b", "https://a.com"],
  ["https://a.com\u00a0", "https://a.com"],
])("the origin %s is corrected to %s", (origin, corrected) => {
  expect(lint([{ ...GOOD, allowedOrigins: [origin] }])).toMatchObject([{ level: "warning", rule: 1, corrected }]);
});

test.each([
  ["error", { allowedMethods: [] }, "has no AllowedMethods"],
  ["error", { allowedMethods: ["*"] }, /GET, HEAD, PUT, POST, DELETE.*OPTIONS is never needed/],
  ["error", { allowedOrigins: ["https://*.*.com"] }, "more than one *"],
  ["error", { allowedHeaders: ["x-*-*"] }, "more than one *"],
  ["error", { exposeHeaders: ["*"] }, "Name each header"],
  ["error", { id: "x".repeat(256) }, "255"],
  ["error", { id: "\x1b[2J" }, "\\u001b[2J"],
  ["error", { allowedOrigins: Array(2000).fill("https://example.com") }, "65536"],
  ["warning", { allowedOrigins: [""] }, "never matches"],
  ["warning", { ...UPLOAD, allowedOrigins: ["*"] }, "any site"],
  ["warning", { ...UPLOAD, allowedMethods: ["PUT"] }, "multipart upload starts with POST"],
  ["warning", { ...UPLOAD, exposeHeaders: [] }, "ETag"],
  ["warning", { allowedHeaders: ["Access-Control-Allow-Origin"] }, "response header"],
  ["warning", { allowedHeaders: ["ETag"] }, "Move it to ExposeHeaders"],
  ["warning", { allowedHeaders: ["ETag"], exposeHeaders: ["etag"] }, "Remove it"],
  ["warning", { exposeHeaders: ["Range"] }, "Move it to AllowedHeaders"],
  ["warning", { ...UPLOAD, allowedHeaders: [] }, "AllowedHeaders"],
  ["warning", { ...UPLOAD, allowedHeaders: ["Authorization"] }, "Content-Type"],
  ["warning", { allowedOrigins: ["props.siteUrl"] }, "is a variable"],
  ["warning", { allowedOrigins: ["{{ url }}"] }, "is a variable"],
  ["warning", { allowedOrigins: ["https://.*\\.example\\.com"] }, "regular expression"],
  ["warning", { allowedOrigins: ["https://a.com;https://b.com"] }, "each origin by itself"],
  ["warning", { maxAgeSeconds: -1 }, "negative"],
])("%s %#", (level, change, message) => {
  const findings = lint([{ ...GOOD, ...change }]);
  expect(findings).toMatchObject([{ level }]);
  expect(findings[0].message).toMatch(message);
});

test.each([
  "https://*.vercel.app",
  "*.github.io",
  "https://myapp-*.vercel.app",
  "https://*-team.vercel.app",
  "https://*myproject.pages.dev",
  "https://*.ngrok-free.app:8443",
  "https://*.s3.eu-west-1.amazonaws.com",
  "https://*.com",
  "https://*.co.uk",
  "https://shop-*.com",
  "https://example.*",
  "http://*:3000",
])("anyone can have a host that fits %s", (origin) => {
  expect(lint([{ ...GOOD, allowedOrigins: [origin] }])).toMatchObject([
    { level: "warning", message: expect.stringContaining("anyone can have") },
  ]);
});

test("a form upload needs neither ETag nor a header", () => {
  expect(lint([{ ...GOOD, allowedMethods: ["POST"] }])).toEqual([]);
});

test("POST may be in another rule, if that is for the same origins", () => {
  const withPostFrom = (allowedOrigins) =>
    lint([
      { ...GOOD, ...UPLOAD, allowedMethods: ["PUT"] },
      { allowedOrigins, allowedMethods: ["POST"] },
    ]);
  expect(withPostFrom(GOOD.allowedOrigins)).toEqual([]);
  expect(withPostFrom(["https://other.example"])).toMatchObject([{ rule: 1, corrected: "POST" }]);
});

test("a header that is both allowed and exposed, as in Google's dialect, is clean", () => {
  expect(lint([{ ...GOOD, allowedHeaders: ["Range"], exposeHeaders: ["Range"] }])).toEqual([]);
});

test("takes 1 to 100 rules", () => {
  const many = (count) =>
    Array.from({ length: count }, (_, n) => ({ ...GOOD, allowedOrigins: [`https://${n}.example.com`] }));
  expect([0, 100, 101].map((count) => lint(many(count)).length)).toEqual([1, 0, 1]);
});

test("a rule split over two is to be joined", () => {
  const halves = [
    { ...GOOD, allowedOrigins: [] },
    { ...GOOD, allowedMethods: [] },
  ];
  expect(lint(halves).map(({ message }) => message.includes("join these"))).toEqual([true, true]);
});

test("order decides whether a rule is shadowed, or loses its exposed headers", () => {
  const wide = { ...GOOD, allowedOrigins: ["https://*"] };
  expect(lint([GOOD, wide])).toEqual([]);
  expect(lint([wide, GOOD])).toMatchObject([{ rule: 2, message: expect.stringContaining("shadowed") }]);
  expect(lint([wide, { ...GOOD, allowedHeaders: ["*"], exposeHeaders: ["ETag"] }])).toMatchObject([
    { rule: 2, message: expect.stringContaining("without its ExposeHeaders") },
  ]);
});
