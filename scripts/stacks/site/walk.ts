// Walks a site as a visitor with no cookies, with GET only and on its own hosts.
import { causeOf } from "../../../infra/support/text.ts";
import type { Link, LinkKind } from "./links.ts";
import { type Answer, linksOf, type Page, type Route, visitUrl } from "./visit.ts";

export const MAX_URLS = 200;
const AT_ONCE = 6;

export interface Visited extends Page {
  kind: LinkKind;
}

export interface Walk {
  /** The second fetch of each address. The first has let the cache store it. */
  visited: Visited[];
  unanswered: string[];
  /** The site has more addresses than the walk takes. */
  isCut: boolean;
}

const isTurnedAway = ({ statusCode }: Answer): boolean => [403, 429].includes(statusCode) || statusCode >= 500;

function onwardFrom(page: Visited): Link[] {
  const { location } = page.answer.headers;
  if (!location) return linksOf(page);
  return URL.canParse(location, page.url.href) ? [{ url: new URL(location, page.url), kind: page.kind }] : [];
}

/** What the sitemap's usual address and robots.txt lead to. They are not counted if the site lacks them. */
const SIGNPOSTS = ["/sitemap.xml", "/robots.txt"];

export async function walk(route: Route, hosts: string[]): Promise<Walk> {
  const seen = new Set<string>();
  const queue: Link[] = [];
  const add = ({ url, kind }: Link): void => {
    const own = new URL(`https://${hosts[0]}`);
    if (!/^https?:$/.test(url.protocol) || url.port || !hosts.includes(url.hostname)) return;
    Object.assign(own, { hostname: url.hostname, pathname: url.pathname, search: url.search });
    if (seen.has(own.href)) return;
    seen.add(own.href);
    // A page's files come before further pages, so that a large site's sample is what its visitors load.
    if (kind === "page") queue.push({ url: own, kind });
    else queue.unshift({ url: own, kind });
  };
  for (const host of hosts) add({ url: new URL(`https://${host}/`), kind: "page" });
  for (const path of SIGNPOSTS) add({ url: new URL(path, `https://${hosts[0]}`), kind: "page" });

  const [visited, unanswered]: [Visited[], string[]] = [[], []];
  const fetchTwice = async (link: Link): Promise<void> => {
    try {
      await visitUrl(route, link.url);
      const page = { ...link, answer: await visitUrl(route, link.url) };
      // Bot protection, a rate limit or an outage says nothing of what a visitor gets.
      if (isTurnedAway(page.answer)) throw new Error(`HTTP ${page.answer.statusCode}`);
      if (!SIGNPOSTS.includes(link.url.pathname) || page.answer.statusCode !== 404) visited.push(page);
      for (const next of onwardFrom(page)) add(next);
    } catch (error) {
      unanswered.push(`${link.url}: ${causeOf(error)}`);
    }
  };
  for (let left = MAX_URLS; left > 0 && queue.length > 0; ) {
    const batch = queue.splice(0, Math.min(AT_ONCE, left));
    left -= batch.length;
    await Promise.all(batch.map(fetchTwice));
  }
  return { visited, unanswered, isCut: queue.length > 0 };
}
