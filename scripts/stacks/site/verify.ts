import { randomUUID } from "node:crypto";
import { z } from "zod";
import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";
import { ProblemError } from "../../../infra/problems/problem.ts";
import { slashless } from "../../../infra/site/expressions.ts";
import { findSite, hooksOf, PURGE_EVENTS } from "../../../infra/site/netlify/api.ts";
import { isPrivate, visibilityPage } from "../../../infra/site/netlify/visibility.ts";
import { expectRefusal } from "../../../infra/site/purge/endpoint.ts";
import type { Check } from "../../support/checks.ts";
import { cachedHomePage } from "./home-page.ts";
import { describeStatus, isFailing, readStatus } from "./queue-status.ts";
import { cacheStatus, INTERNET, type Route, summary, visit } from "./visit.ts";
import { walkChecks } from "./walk-checks.ts";

const siteOutputs = z.object({
  hosts: z.array(z.string()),
  bypassPaths: z.array(z.string()),
  cachePaths: z.array(z.string()).default([]),
  netlifySiteId: z.string(),
  purgeFrom: z.string().optional(),
  webhookUrl: z.string().optional(),
  webhookSecret: z.string().optional(),
});

function hostChecks(route: Route, host: string): Check[] {
  return [
    {
      name: `${host} resolves`,
      run: () => route.resolve(host),
      fix: "New records take minutes to show. Check that the domain uses Cloudflare's name servers.",
    },
    {
      name: `${host} answers over TLS through Cloudflare`,
      fix: say`An untrusted certificate, or no Cloudflare, means an unproxied record or a paused zone. 525 or 526 means that Netlify lacks the domain or its certificate. Run: ${command.upRefresh}`,
      async run() {
        const { statusCode, headers } = await visit(route, host);
        if (!headers["cf-ray"]) throw new Error("the answer did not come through Cloudflare");
        if (statusCode >= 500) throw new Error(`HTTP ${statusCode}`);
        if (headers.location === `https://${host}/`)
          throw new Error("it redirects to itself, as the Flexible SSL mode makes it do");
      },
    },
  ];
}

function cacheChecks(route: Route, hosts: string[], bypassPaths: string[]): Check[] {
  const fix = say`403 is Cloudflare's bot protection or firewall turning this check away. Otherwise look for Development Mode, or a later cache rule that overrides ours, and run: ${command.upRefresh}`;
  const cached: Check = {
    name: "the home page, or a static file that it uses, comes from the cache on a second fetch",
    fix: say`404 means that Netlify lacks the domain, or a published home page. ${fix}`,
    async run(advise) {
      if (!(await cachedHomePage(route, hosts)))
        advise("The home page is dynamic and uses no file, so this has not seen the cache at work.");
    },
  };
  const bypassed = (path: string): Check => ({
    name: `${path} is not cached`,
    fix,
    async run() {
      for (const host of hosts) {
        const answer = await visit(route, host, path);
        const redirectedBeforeCache = answer.headers.location && cacheStatus(answer) === "absent";
        // Only DYNAMIC shows the rule at work. MISS and BYPASS mean that a cacheable answer would have been stored.
        if (cacheStatus(answer) !== "DYNAMIC" && !redirectedBeforeCache) throw new Error(summary(answer));
      }
    },
  });
  return [cached, ...[...new Set([...bypassPaths, ...slashless(bypassPaths)])].toSorted().map(bypassed)];
}

function publicCheck(route: Route, hosts: string[], siteId: string): Check {
  const locked = (found: string, name = "NAME"): ProblemError =>
    new ProblemError(
      "site-private",
      found,
      say`Its cached pages are still public. Make it public at ${visibilityPage(name)}, or empty the cache: run ${command.destroy} and purge the zone in Cloudflare's dashboard.`,
    );
  return {
    name: "the Netlify project is public",
    fix: "Check your network, and run this again.",
    async run() {
      // With purge off, nothing else here needs Netlify's token, so this does without it if it must.
      const site = await findSite({ siteId }).catch(() => undefined);
      if (site && isPrivate(site)) throw locked(`${site.name ?? "NAME"} is private`, site.name);
      if (site) return;
      // No cache has this address, so Netlify itself answers.
      const answers = await Promise.all(hosts.map((host) => visit(route, host, `/?shoestring-verify=${randomUUID()}`)));
      if (answers.some(({ statusCode }) => statusCode === 401)) throw locked("it asks for a login");
    },
  };
}

function purgeChecks(siteId: string, webhookUrl: string, isWorker: boolean): Check[] {
  const endpoint = isWorker ? "Worker" : "function";
  return [
    {
      name: "Netlify's hooks are enabled",
      fix: say`Run ${command.up} to restore and enable them. Then deploy again, to purge.`,
      async run() {
        const hooks = await hooksOf(siteId);
        for (const event of PURGE_EVENTS) {
          const hook = hooks.find((one) => one.event === event && one.data?.url === webhookUrl);
          if (!hook || hook.disabled) throw new Error(`${event} is ${hook ? "disabled" : "missing"}`);
        }
      },
    },
    {
      name: `the ${endpoint} refuses an unsigned webhook`,
      fix: isWorker
        ? say`A new workers.dev address can take minutes to answer. 429 means that the account has used up its Workers requests for the day. Otherwise run: ${command.upRefresh}`
        : "Google's own 403 means that Netlify cannot call it either: see grantPublicAccess in docs/stacks/site.md. Otherwise read the function's log.",
      run: () => expectRefusal(webhookUrl, endpoint),
    },
  ];
}

function lastPurgeCheck(webhookUrl: string, secret: string): Check {
  return {
    name: "the Worker's last purge",
    fix: "Check your network, read the Worker's log, and run this again.",
    showsResult: true,
    async run() {
      const status = await readStatus(webhookUrl, secret);
      if (!isFailing(status)) return describeStatus(status);
      throw new ProblemError(
        "purge-failed",
        describeStatus(status),
        say`The Worker keeps trying. If Cloudflare refused the token, set a purgeToken with Cache Purge on the zone, and run ${command.up} to deploy it. To try again now, run: ${command.purge}`,
      );
    },
  };
}

export function checks(outputs: unknown, route = INTERNET): Check[] {
  const { hosts, bypassPaths, cachePaths, netlifySiteId, purgeFrom, webhookUrl, webhookSecret } =
    siteOutputs.parse(outputs);
  const isWorker = purgeFrom === "cloudflare";
  return [
    ...hosts.flatMap((host) => hostChecks(route, host)),
    ...cacheChecks(route, hosts, bypassPaths),
    ...walkChecks(route, hosts, cachePaths),
    publicCheck(route, hosts, netlifySiteId),
    ...(webhookUrl ? purgeChecks(netlifySiteId, webhookUrl, isWorker) : []),
    ...(isWorker && webhookUrl && webhookSecret ? [lastPurgeCheck(webhookUrl, webhookSecret)] : []),
  ];
}
