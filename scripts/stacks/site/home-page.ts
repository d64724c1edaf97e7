// Finds something at a site's front door that the cache holds.
import { ProblemError } from "../../../infra/problems/problem.ts";
import { DYNAMIC_MARKS, PRIVATE_MARKS } from "../../../infra/site/answer-marks.ts";
import { cacheStatus, linksOf, markOn, type Page, type Route, summary, visitUrl } from "./visit.ts";

const MAX_REDIRECTS = 5;
const MAX_FILES = 5;

const UNMARK =
  "That header keeps the site's files out of the cache. Stop sending it with them, as in _headers, or list their paths in cachePaths.";

/** The second fetch of the page that `start` leads to, such as the other host's, or `/en/`. */
async function revisit(route: Route, hosts: string[], start: URL): Promise<Page> {
  let url = start;
  for (let hops = 0; hops < MAX_REDIRECTS; hops++) {
    const { location } = (await visitUrl(route, url)).headers;
    if (!location || !hosts.includes(new URL(location, url).hostname)) break;
    url = new URL(location, url);
  }
  return { url, answer: await visitUrl(route, url) };
}

const isHit = ({ answer }: Page): boolean => answer.statusCode === 200 && cacheStatus(answer) === "HIT";

const markOf = ({ answer }: Page): string | undefined =>
  answer.statusCode === 200 ? markOn(answer, [...PRIVATE_MARKS, ...DYNAMIC_MARKS]) : undefined;

function failure(pages: Page[]): Error {
  const describe = (page: Page): string => summary(page.answer) + (markOf(page) ? `, marked by ${markOf(page)}` : "");
  const found = [...new Set(pages.map(describe))].join("; ");
  return pages.some(markOf) ? new ProblemError("marked-uncacheable", found, UNMARK) : new Error(found);
}

/**
 * The home page as a cache hit, or if it is dynamic, a file that it uses. Undefined if it uses no file.
 * Throws what the hosts answered if something should have been a hit.
 */
export async function cachedHomePage(route: Route, hosts: string[]): Promise<Page | undefined> {
  const pages = await Promise.all(hosts.map((host) => revisit(route, hosts, new URL(`https://${host}/`))));
  const [hit, dynamic] = [pages.find(isHit), pages.find(markOf)];
  if (hit) return hit;
  if (!dynamic) throw failure(pages);
  const used = linksOf(dynamic).filter(({ url, kind }) => kind !== "page" && hosts.includes(url.hostname));
  // Scripts and style sheets first, since images may come from a function.
  const tried = used.toSorted((one, other) => one.kind.localeCompare(other.kind)).slice(0, MAX_FILES);
  const files = await Promise.all(tried.map(({ url }) => revisit(route, hosts, url)));
  if (files.length > 0 && !files.some(isHit)) throw failure(files);
  return files.find(isHit);
}
