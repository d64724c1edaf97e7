// The program's own look at the Netlify site, so that one preview names what is in the way there and in the zone.
import { type Problem, problem } from "../../problems/problem.ts";
import { ApiError } from "../../support/api-error.ts";
import type { History } from "../history.ts";
import type { SiteValues } from "../settings.ts";
import { netlify, PURGE_EVENTS, type Site, siteNamed } from "./api.ts";
import { findCertificateProblem } from "./certificate.ts";
import { type DeployReport, reportOn } from "./deploy.ts";
import { TOO_SOON, wouldLoseTrust } from "./domain.ts";
import { findPlanProblem } from "./hook.ts";
import { findVisibilityProblem } from "./visibility.ts";

export interface Survey {
  problems: Problem[];
  report?: DeployReport;
}

interface SurveyContext {
  hosts: string[];
  history: History;
  isZoneYoung: boolean;
}

/** The site's own copy of the deploy may lack the summary. */
async function publishedDeploy({ published_deploy: deploy }: Site): Promise<unknown> {
  return (deploy?.id && (await netlify("GET", `/deploys/${deploy.id}`).catch(() => undefined))) || deploy;
}

async function findProblems(site: Site, values: SiteValues, { hosts, isZoneYoung }: SurveyContext): Promise<Problem[]> {
  const { netlifySite: name, originCertificate, purge } = values;
  const problems = await Promise.all([
    findVisibilityProblem(site, name),
    isZoneYoung && (await wouldLoseTrust({ originCertificate, hosts }, site.id)) && TOO_SOON,
    originCertificate === "on" && findCertificateProblem(site, name, hosts),
    purge && findPlanProblem(site.id, name, PURGE_EVENTS),
  ]);
  return problems.flatMap((found) => found || []);
}

/** Only a new site gets problems from here. A deployed one's resources check for them, and know what they put there. */
export async function surveySite(values: SiteValues, context: SurveyContext): Promise<Survey> {
  const isNew = !context.history.domain;
  try {
    const site = await siteNamed(values.netlifySite);
    const [deploy, problems] = await Promise.all([
      publishedDeploy(site),
      isNew ? findProblems(site, values, context) : [],
    ]);
    return { problems, report: reportOn(deploy) };
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    return { problems: isNew ? [problem("netlify-failed", error.message)] : [] };
  }
}
