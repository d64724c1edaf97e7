// What `verify` concludes from a walk of the site.

import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";
import { ProblemError } from "../../../infra/problems/problem.ts";
import { DYNAMIC_MARKS, PRIVATE_MARKS } from "../../../infra/site/answer-marks.ts";
import { slashless } from "../../../infra/site/expressions.ts";
import { plural } from "../../../infra/support/text.ts";
import type { Check } from "../../support/checks.ts";
import { cacheStatus, markOn, type Page, type Route, visitUrl } from "./visit.ts";
import { MAX_URLS, type Walk, walk } from "./walk.ts";

const FROM_CACHE = ["HIT", "STALE", "UPDATING", "REVALIDATED"];
const MAX_NAMED = 5;
/** `--wait` runs the checks again and again, and each walk calls the site's functions. */
const REUSE_MS = 120_000;
const MISSING_SCRIPT = "shoestring-verify-missing.js";

const isCached = ({ answer }: Page): boolean => FROM_CACHE.includes(cacheStatus(answer));
const isHtml = ({ answer }: Page): boolean =>
  answer.statusCode === 200 && Boolean(answer.headers["content-type"]?.includes("html"));

function refuse(findings: string[]): void {
  const more = findings.length > MAX_NAMED ? `, and ${findings.length - MAX_NAMED} more` : "";
  if (findings.length > 0) throw new Error(findings.toSorted().slice(0, MAX_NAMED).join(", ") + more);
}

function describeShares({ visited, unanswered, isCut }: Walk): string {
  const share = (weigh: (page: Page) => number): string => {
    const sum = (pages: Page[]): number => pages.reduce((total, page) => total + weigh(page), 0);
    return `${Math.floor((100 * sum(visited.filter(isCached))) / (sum(visited) || 1))}%`;
  };
  const bytes = ({ answer }: Page): number => Number(answer.headers["content-length"]) || answer.body.length;
  return [
    `${share(() => 1)} of ${plural(visited.length, "request")} and ${share(bytes)} of their bytes came from the cache`,
    isCut && `the walk stops at ${MAX_URLS} addresses`,
    unanswered.length > 0 && `${unanswered.length} could not be fetched, such as ${unanswered[0]}`,
  ]
    .filter(Boolean)
    .join("; ");
}

function wronglyCached({ visited }: Walk, cachePaths: string[]): string[] {
  return visited.filter(isCached).flatMap(({ url: { href, pathname }, answer }) => {
    const isOptedIn = cachePaths.some((path) => pathname.startsWith(path)) || slashless(cachePaths).includes(pathname);
    const mark = markOn(answer, [...PRIVATE_MARKS, ...(isOptedIn ? [] : DYNAMIC_MARKS)]);
    return mark ? `${href} (${mark})` : [];
  });
}

export function walkChecks(route: Route, hosts: string[], cachePaths: string[]): Check[] {
  let last: { at: number; walked: Promise<Walk> } | undefined;
  async function walked(): Promise<Walk> {
    if (!last || Date.now() - last.at > REUSE_MS) last = { at: Date.now(), walked: walk(route, hosts) };
    const found = await last.walked;
    if (found.visited.some(({ answer }) => answer.statusCode === 200)) return found;
    last = undefined;
    throw new ProblemError(
      "not-walked",
      "no page was served, so the site was not walked",
      "Fix the checks above, and run this again.",
    );
  }
  return [
    {
      name: "nothing private or dynamic comes from the cache",
      fix: say`Run ${command.up} and follow any warning about the cache response rule. Then empty the cache, in Cloudflare's dashboard or with: ${command.purge}`,
      showsResult: true,
      async run() {
        const found = await walked();
        refuse(wronglyCached(found, cachePaths));
        return describeShares(found);
      },
    },
    {
      name: "no script or style sheet is a fallback page",
      fix: "The file is missing from the deploy, or was when it was cached, and a rule such as /* /index.html 200 answered instead. Deploy again, which purges it.",
      async run(advise) {
        const code = (await walked()).visited.filter(({ kind }) => kind === "code");
        refuse(code.filter(isHtml).map(({ url }) => url.href));
        const script = code.find(({ url }) => /\.m?js$/.test(url.pathname));
        const url = script && new URL(MISSING_SCRIPT, script.url);
        if (!url || !isHtml({ url, answer: await visitUrl(route, url) })) return;
        const folder = new URL(".", url).pathname;
        // A redirect rule cannot single out the scripts at the top level.
        if (folder !== "/")
          advise(
            `A missing script under ${folder} gets a page, which would be cached in its place. Before your fallback rule, add one that answers 404 there.`,
          );
      },
    },
  ];
}
