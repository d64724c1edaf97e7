// What a site's published deploy holds, and what follows for the cache.
import { z } from "zod";
import { plural, printable } from "../../support/text.ts";

const MAX_NAMED = 8;

// Netlify's API description has only `framework`, so any other field may change its shape.
const lenient = <Value extends z.ZodType>(value: Value) => value.optional().catch(undefined);

const deploySchema = z.object({
  framework: lenient(z.string()),
  available_functions: lenient(z.array(z.object({ n: z.string(), ro: lenient(z.array(z.object({ p: z.string() }))) }))),
  edge_functions_present: lenient(z.boolean()),
  summary: lenient(z.object({ messages: z.array(z.object({ title: z.string() })) })),
});

export interface DeployReport {
  found: string;
  warnings: string[];
}

const some = (names: string[]): string =>
  names.slice(0, MAX_NAMED).join(", ") + (names.length > MAX_NAMED ? `, and ${names.length - MAX_NAMED} more` : "");

export function reportOn(publishedDeploy: unknown): DeployReport {
  const deploy = deploySchema.safeParse(publishedDeploy).data;
  if (!deploy) return { found: "The Netlify site has no published deploy yet.", warnings: [] };
  const { framework, available_functions: functions = [], edge_functions_present: hasEdgeFunctions, summary } = deploy;
  const named = functions.map(({ n: name, ro: routes }) =>
    routes?.length ? `${name} at ${routes.map(({ p: path }) => path).join(" ")}` : name,
  );
  const parts = [
    framework && framework !== "unknown" ? `the framework ${framework}` : "no framework",
    named.length > 0 ? `${plural(named.length, "function")} (${some(named)})` : "no functions",
  ];
  const follows =
    named.length > 0
      ? "Its static files are cached. What a function renders is not, unless its path is in cachePaths."
      : "Its static files are cached.";
  const hasRedirects = summary?.messages.some(({ title }) => /^\d+ redirect rules?/.test(title));
  const unmarked = "can look like a static file's, and is then served to everyone";
  const fix = "Make it send Cache-Control: private, or list its paths in bypassPaths.";
  return {
    found: printable(
      `Netlify's published deploy has ${parts.join(", ")} and ${hasEdgeFunctions ? "" : "no "}edge functions. ${follows}`,
    ),
    warnings: [
      hasEdgeFunctions &&
        `An edge function's answer ${unmarked} without the function running, so a login check in one is skipped. Netlify does not say which paths they are on. ${fix}`,
      // With no summary, the deploy may have redirect rules.
      hasRedirects !== false &&
        `If a redirect rule proxies to another server (status 200 and a full URL), that server's answer ${unmarked}. Netlify does not say which rules do. ${fix}`,
    ].filter((warning) => typeof warning === "string"),
  };
}
