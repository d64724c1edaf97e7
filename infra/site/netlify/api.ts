import { setTimeout as sleep } from "node:timers/promises";
import { ApiError, unlessGone } from "../../support/api-error.ts";
import { causeOf, printable, quote } from "../../support/text.ts";

export interface Site {
  id: string;
  name?: string;
  /** Its team. */
  account_id?: string;
  custom_domain?: string | null;
  domain_aliases?: string[] | null;
  branch_deploy_custom_domain?: string | null;
  deploy_preview_custom_domain?: string | null;
  password?: string | null;
  has_password?: boolean;
  password_context?: string;
  sso_login?: boolean;
  sso_login_context?: string;
  published_deploy?: { id?: string } | null;
}

export interface Hook {
  id: string;
  event: string;
  data?: { url?: string };
  disabled?: boolean;
}

export const PURGE_EVENTS = ["deploy_created", "deploy_restored"];

const ATTEMPTS = 5;

/** The token is read for each call, so it is never an input and never in state. */
export async function netlify<Answer>(method: string, path: string, body?: object): Promise<Answer> {
  const token = process.env.NETLIFY_AUTH_TOKEN?.trim();
  if (!token || /[^!-~]/.test(token)) {
    throw new ApiError(
      "Set NETLIFY_AUTH_TOKEN to a personal access token from https://app.netlify.com/user/applications",
    );
  }
  const url = (process.env.NETLIFY_API_URL ?? "https://api.netlify.com/api/v1") + path;
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
  for (let attempt = 1; ; attempt++) {
    try {
      const response = await fetch(url, {
        method,
        headers,
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(30_000),
      });
      const text = await response.text();
      if (response.ok) return JSON.parse(text || "null");
      // After a server error a POST may have worked. The next run finds out.
      const mayRetry = response.status === 429 || (response.status >= 500 && method !== "POST");
      if (!mayRetry || attempt === ATTEMPTS) throw refusal(method, path, response.status, text);
      await sleep(pauseMs(response.headers, attempt));
    } catch (error) {
      if (error instanceof ApiError) throw error;
      throw new ApiError(
        `No answer from Netlify to ${method} ${path}: ${causeOf(error)}. Check your network and run this again.`,
      );
    }
  }
}

function refusal(method: string, path: string, status: number, text: string): ApiError {
  const advice =
    {
      401: " Check NETLIFY_AUTH_TOKEN.",
      403: " NETLIFY_AUTH_TOKEN has to be that of someone who may change the site's settings.",
    }[status] ?? (status >= 500 || status === 429 ? " Run this again." : "");
  return new ApiError(
    `Netlify answered ${status} to ${method} ${path}: ${printable(text.slice(0, 300))}${advice}`,
    status,
  );
}

function pauseMs(headers: Headers, attempt: number): number {
  const untilReset =
    headers.get("x-ratelimit-remaining") === "0" ? Number(headers.get("x-ratelimit-reset")) * 1000 - Date.now() : 0;
  return Math.min(
    60_000,
    Math.max(Number(headers.get("retry-after")) * 1000 || 0, untilReset || 0, 250 * 2 ** attempt),
  );
}

export async function siteNamed(name: string): Promise<Site> {
  const site = await unlessGone(netlify<Site>("GET", `/sites/${name}.netlify.app`));
  if (site) return site;
  throw new ApiError(
    `Netlify shows this token no site named ${quote(name)}. netlifySite is the my-site of my-site.netlify.app.`,
  );
}

export interface SiteRef {
  siteId: string;
  teamId?: string;
}

/** Undefined if it was deleted. Netlify gives the same 404 to a token of another team, which must not pass for that. */
export async function findSite({ siteId, teamId }: SiteRef): Promise<Site | undefined> {
  const site = await unlessGone(netlify<Site>("GET", `/sites/${siteId}`));
  if (site || !teamId || process.env.NETLIFY_DELETED_SITE === siteId) return site;
  if ((await netlify<{ id: string }[]>("GET", "/accounts")).some(({ id }) => id === teamId)) return undefined;
  throw new ApiError(
    `Netlify shows this token neither the stack's site (${siteId}) nor its team. Set NETLIFY_AUTH_TOKEN to a token of that team. If the site was deleted and you have no such token, set NETLIFY_DELETED_SITE=${siteId} for this command.`,
  );
}

export function hooksOf(siteId: string): Promise<Hook[]> {
  return netlify("GET", `/hooks?site_id=${siteId}`);
}
