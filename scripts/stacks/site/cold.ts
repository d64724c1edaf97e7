// Tells a page that was purged from one that was not.
import { setTimeout as sleep } from "node:timers/promises";
import { cachedHomePage } from "./home-page.ts";
import { type Answer, cacheStatus, type Route, summary, visitUrl } from "./visit.ts";

const PAUSE_MS = 1000;
/** Age counts whole seconds, so it can be one out. */
const AGE_SLACK_SECONDS = 1;
/** The checks may only just have stored the page. A copy that young would pass for one stored after the purge. */
const MIN_AGE_SECONDS = 3;
const FROM_ORIGIN = ["MISS", "EXPIRED", "REVALIDATED"];

/** The address of the home page or of a file that it uses, once the cache holds a copy that is too old to be taken for a new one. */
export async function warmHomePage(route: Route, hosts: string[]): Promise<URL> {
  const page = await cachedHomePage(route, hosts);
  if (!page) throw new Error("it is dynamic, and uses no static file");
  const { url, answer } = page;
  await sleep(Math.max(0, MIN_AGE_SECONDS - (Number(answer.headers.age) || 0)) * 1000);
  return url;
}

function isCold(answer: Answer, secondsSinceDelivery: number): boolean {
  if (answer.statusCode !== 200) return false;
  if (cacheStatus(answer) !== "HIT") return FROM_ORIGIN.includes(cacheStatus(answer));
  // Another visitor may have come first. A hit with no Age proves nothing.
  return Number.parseInt(answer.headers.age ?? "", 10) <= secondsSinceDelivery + AGE_SLACK_SECONDS;
}

/** Fetches `url` until the copy from before `sentAt`, a `performance.now()`, is gone. Throws what it last saw. */
export async function untilCold(route: Route, url: URL, sentAt: number, patienceMs: number): Promise<void> {
  for (const deadline = performance.now() + patienceMs; ; await sleep(PAUSE_MS)) {
    try {
      // Taken before the fetch, so that a slow answer cannot make the old copy look new.
      const seconds = (performance.now() - sentAt) / 1000;
      const answer = await visitUrl(route, url);
      if (isCold(answer, seconds)) return;
      throw new Error(`${summary(answer)}, Age ${answer.headers.age ?? "absent"}`);
    } catch (error) {
      if (performance.now() >= deadline) throw error;
    }
  }
}
