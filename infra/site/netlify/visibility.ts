import { type Problem, problem } from "../../problems/problem.ts";
import type { Site } from "./api.ts";

/** Whether its production deploys need a password or a team login. */
export function isPrivate(site: Site): boolean {
  const hasPassword = Boolean(site.password || site.has_password) && site.password_context !== "non_production";
  return hasPassword || (site.sso_login === true && site.sso_login_context !== "non_production");
}

export const visibilityPage = (name: string): string =>
  `https://app.netlify.com/projects/${name}/configuration/general/#project-visibility`;

export function findVisibilityProblem(site: Site, name: string): Problem | undefined {
  if (!isPrivate(site)) return undefined;
  return problem(
    "site-private",
    `The Netlify site ${name} is behind a password or login, as a new project is by default, and one signed-in visit would put its pages in a public cache. Do not cache this site, or set its Project visibility to Public: ${visibilityPage(name)}`,
  );
}
