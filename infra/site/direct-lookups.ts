// What a site asks Cloudflare, Netlify and its own endpoint without a provider.

import type { Call, Connection } from "../clouds/cloudflare/api.ts";
import { findDenials } from "../clouds/cloudflare/connection.ts";
import type { Problem } from "../problems/problem.ts";
import type { LookUps } from "../state/lookups.ts";
import { findPlanName, findResponseRules, findUncertified } from "./lookups.ts";
import { surveySite } from "./netlify/survey.ts";
import { asPreviewed } from "./previewed.ts";
import { awaitEndpoint } from "./purge/await-endpoint.ts";
import { findWorkerAccount, type WorkerAccount } from "./purge/worker-account.ts";
import type { Rule } from "./rule-plan.ts";
import type { SiteValues } from "./settings.ts";

export interface SiteLookUps {
  planName(zoneId: string): Promise<string | undefined>;
  responseRules(zoneId: string): Promise<Rule[]>;
  uncertified(zoneId: string, hosts: string[]): Promise<string[]>;
  denials(probes: Call[]): Promise<Problem[]>;
  worker(accountId: string, scriptName: string, purgeToken: SiteValues["purgeToken"]): Promise<WorkerAccount>;
  netlify: typeof surveySite;
  asPreviewed: typeof asPreviewed;
  awaitEndpoint: typeof awaitEndpoint;
}

export const siteLookUps = (connection: Connection): LookUps<SiteLookUps> => ({
  live: {
    planName: (zoneId) => findPlanName(zoneId, connection),
    responseRules: (zoneId) => findResponseRules(zoneId, connection),
    uncertified: (zoneId, hosts) => findUncertified(zoneId, hosts, connection),
    denials: (probes) => findDenials(probes, connection),
    worker: (accountId, scriptName, purgeToken) => findWorkerAccount(accountId, scriptName, purgeToken, connection),
    netlify: surveySite,
    asPreviewed,
    awaitEndpoint,
  },
  offline: {
    planName: async () => undefined,
    responseRules: async () => [],
    uncertified: async () => [],
    denials: async () => [],
    worker: async () => ({ subdomain: "stand-in", hasScript: true, isDeployingToken: false }),
    netlify: async () => ({ problems: [] }),
    asPreviewed: (dropped) => dropped,
    awaitEndpoint: async () => undefined,
  },
});
