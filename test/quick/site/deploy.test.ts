import { expect, test } from "vitest";
import { reportOn } from "../../../infra/site/netlify/deploy.ts";

const summary = (title) => ({ summary: { messages: [{ title: "2 new files uploaded" }, { title }] } });
const NO_REDIRECTS = summary("No redirect rules processed");
const functions = (count) => Array.from({ length: count }, (_, number) => ({ n: `f${number}` }));

test.each([
  [null, /no published deploy yet/, []],
  [{ framework: "unknown", ...NO_REDIRECTS }, /no framework, no functions and no edge functions\. Its static/, []],
  [{ framework: "hugo", ...summary("3 redirect rules processed") }, /the framework hugo/, [/proxies/]],
  [{ framework: null, available_functions: "soon", summary: null }, /no framework, no functions/, [/proxies/]],
  [
    { available_functions: [{ n: "api", ro: [{ p: "/api/*" }] }], ...NO_REDIRECTS },
    /\(api at \/api\/\*\).*cachePaths/,
    [],
  ],
  [{ available_functions: functions(10), ...NO_REDIRECTS }, /10 functions \(f0, .*f7, and 2 more\)/, []],
  [{ edge_functions_present: true, ...NO_REDIRECTS }, /and edge functions/, [/edge function's answer.*bypassPaths/]],
])("a deploy of %j", (deploy, found, warnings) => {
  expect(reportOn(deploy)).toEqual({
    found: expect.stringMatching(found),
    warnings: warnings.map((warning) => expect.stringMatching(warning)),
  });
});
