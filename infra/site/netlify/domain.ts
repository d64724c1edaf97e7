// Attaches the hosts to the site, and later takes off only what it put on.

import type { dynamic } from "@pulumi/pulumi";
import { type Holding, staysForSuccessor, successorAt } from "../../clouds/cloudflare/mark.ts";
import { command } from "../../problems/commands.ts";
import { say } from "../../problems/message.ts";
import { type Problem, problem } from "../../problems/problem.ts";
import { differs, GONE, guard, halfMade } from "../../providers/lifecycle.ts";
import { type Connected, connectionOf } from "../../providers/stack-config.ts";
import { ApiError } from "../../support/api-error.ts";
import { hostsOf } from "../hosts.ts";
import { findSite, netlify, PURGE_EVENTS, type Site, type SiteRef, siteNamed } from "./api.ts";
import { findCertificateProblem } from "./certificate.ts";
import { findPlanProblem } from "./hook.ts";
import { installedOn, mayServeBrowsers } from "./installed.ts";
import { findVisibilityProblem } from "./visibility.ts";

export interface DomainInputs extends Connected {
  site: string;
  domain: string;
  /** Those of `domain` come first, and then the aliases. */
  hosts: string[];
  zoneName: string;
  /** Former aliases that the stack had put on the site, and now takes off. */
  dropped?: string[];
  /** Tells whether another stack has taken the site over. */
  holding?: Holding;
  /** The stack that these hosts are taken over from had put them on the site, so destroy takes them off. */
  inherited?: string[];
  /** The rest is only for the checks. */
  originCertificate?: "on" | "replace" | "off";
  /** State holds the Origin CA certificate, though a refresh may have found it gone. */
  hasCertificate?: boolean;
  isZoneYoung?: boolean;
  purge?: boolean;
  /** The site that has the hosts now, and those that deleting this resource would take off it. */
  deployed?: SiteRef & { removable: string[] };
}

interface DomainState extends DomainInputs, SiteRef {
  added: string[];
  /** Browsers could use the site without Cloudflare. */
  hadCertificate: boolean;
}

export const TOO_SOON = problem(
  "zone-too-young",
  say`The zone became active less than two days ago, so some visitors still reach Netlify directly and would distrust the Origin CA certificate. Until then, run: ${command.set("originCertificate", "off")}`,
);

interface Names {
  custom_domain: string | null;
  domain_aliases: string[];
}

function namesWithout(site: Site, removed: string[] = []): Names {
  const domain_aliases = (site.domain_aliases ?? []).filter((alias) => !removed.includes(alias));
  // Aliases need a primary domain, so the first of them moves up.
  const custom_domain =
    site.custom_domain && !removed.includes(site.custom_domain) ? site.custom_domain : (domain_aliases.shift() ?? null);
  return { custom_domain, domain_aliases };
}

/** A primary apex or www brings the other along. An alias does not. */
function missingHosts({ custom_domain, domain_aliases }: Names, hosts: string[], zoneName: string): string[] {
  const primary = custom_domain ? hostsOf(custom_domain, zoneName) : [];
  return hosts.filter((host) => ![...primary, ...domain_aliases].includes(host));
}

/** What to do about a 422, by its text. During the first two the dashboard refuses a change as well. */
const ADVICE: [RegExp, string][] = [
  [/provisioning a certificate/i, "That can take an hour: wait"],
  [/times per hour/i, "Wait for an hour"],
  [/\btxt\b|verif|ownership/i, "Netlify wants proof that the domain is yours: add it once in its dashboard"],
  [/unique|already|another/i, "A domain can be on one Netlify site only: take it off the other"],
];

async function save(site: Site, names: Names): Promise<void> {
  if (JSON.stringify(names) === JSON.stringify(namesWithout(site))) return;
  await netlify("PATCH", `/sites/${site.id}`, names).catch((error: unknown) => {
    if (!(error instanceof ApiError && error.status === 422)) throw error;
    const advice = ADVICE.find(([text]) => text.test(error.message))?.[1] ?? "Put that right in Netlify's dashboard";
    throw new ApiError(`${error.message} ${advice}, and run this again.`);
  });
}

/** Leaves out each alias that another stack has taken over by itself, and still serves. */
async function stillOwn(names: string[] = [], inputs: DomainInputs): Promise<string[]> {
  const { holding } = inputs;
  const isOwn = async (name: string): Promise<boolean> =>
    !holding ||
    holding.hosts.includes(name) ||
    !(await successorAt(connectionOf(inputs), { ...holding, hosts: [name] }));
  const own = await Promise.all(names.map(isOwn));
  return names.filter((_name, index) => own[index]);
}

async function attach(inputs: DomainInputs, before?: DomainState): Promise<DomainState> {
  const { domain, hosts, zoneName, dropped, deployed } = inputs;
  const site = await siteNamed(inputs.site);
  const names = namesWithout(site, site.id === deployed?.siteId ? await stillOwn(dropped, inputs) : []);
  const primary = names.custom_domain;
  // With no `before`, it may be a replacement on the same site.
  let added = before?.added ?? (deployed?.siteId === site.id ? deployed.removable : []);
  added = [...added, ...(inputs.inherited ?? [])];
  if (!primary) {
    names.custom_domain = domain;
    added = [...added, domain];
  } else if (before && before.domain !== domain && hostsOf(domain, zoneName).includes(primary)) {
    // From the apex to its www, or back. Netlify redirects to whichever is primary.
    names.custom_domain = domain;
    names.domain_aliases = names.domain_aliases.filter((alias) => alias !== domain);
    added = added.map((name) => (name === primary ? domain : name));
  }
  const missing = missingHosts(names, hosts, zoneName);
  const hadCertificate = mayServeBrowsers(await installedOn(site.id), hosts);
  added = [...new Set([...added, ...missing])].filter((name) => hosts.includes(name));
  const state = {
    ...inputs,
    siteId: site.id,
    teamId: site.account_id ?? "",
    added,
    hadCertificate,
  };
  await save(site, { ...names, domain_aliases: [...names.domain_aliases, ...missing] }).catch((error: unknown) => {
    // Netlify has refused for sure, so a name that the user then adds by hand is theirs.
    if (error instanceof ApiError && (error.status ?? 500) < 500) throw error;
    halfMade(site.id, state)(error);
  });
  return state;
}

/** Whether the Origin CA certificate is about to replace one that browsers trust. */
export async function wouldLoseTrust(
  { originCertificate, hasCertificate, hosts }: Pick<DomainInputs, "originCertificate" | "hasCertificate" | "hosts">,
  siteId: string,
): Promise<boolean> {
  if (originCertificate === "off") return false;
  const installed = await installedOn(siteId);
  return mayServeBrowsers(installed, hosts) && (!hasCertificate || installed?.custom === false);
}

/** A move begins by taking the hooks and the domain off the old site, so whatever could stop it is checked first. */
async function findObstacleToMove(
  { site, hosts, deployed, originCertificate, purge }: DomainInputs,
  next: Site,
): Promise<Problem | undefined> {
  if (!deployed || deployed.siteId === next.id) return undefined;
  const old = await findSite(deployed);
  const { custom_domain, domain_aliases } = namesWithout(old ?? { id: "" }, deployed.removable);
  const held = hosts.filter((host) => host === custom_domain || domain_aliases.includes(host));
  if (held.length === 0) {
    const certificateProblem = originCertificate === "on" ? await findCertificateProblem(next, site, hosts) : undefined;
    return certificateProblem ?? (purge ? findPlanProblem(next.id, site, PURGE_EVENTS) : undefined);
  }
  return problem(
    "domain-held",
    `${held.join(" and ")} would stay on the Netlify site ${old?.name ?? deployed.siteId}, so ${site} cannot have it. Set netlifySite back. Or remove the domain from the old site in Netlify's dashboard, and run this again at once.`,
  );
}

/** The new certificate will not name a former alias, so Netlify must no longer serve it. */
async function findAbandonedAlias(
  inputs: DomainInputs,
  formerHosts: string[],
  site: Site,
): Promise<Problem | undefined> {
  const { hosts, zoneName, dropped, originCertificate, hasCertificate } = inputs;
  const former = formerHosts.filter((host) => !hosts.includes(host));
  const gone = missingHosts(namesWithout(site, await stillOwn(dropped, inputs)), former, zoneName);
  const staying = former.filter((host) => !gone.includes(host));
  if (originCertificate !== "on" || !hasCertificate || staying.length === 0) return undefined;
  return problem(
    "alias-abandoned",
    say`${staying.join(" and ")} would stay on the Netlify site, and its new certificate would break HTTPS there. Put it back in aliases, or remove it in Netlify's dashboard. To go ahead, run: ${command.set("originCertificate", "replace")}`,
  );
}

/** The sites and domains that the program of this run declares. After a --replace, the old delete is for the same. */
const declared = new Set<string>();

export const provider: dynamic.ResourceProvider<DomainInputs, DomainState> = {
  // Whatever visitors would notice depends on this resource, so a refusal here comes in time.
  check: guard(async (inputs, olds) => {
    const site = await siteNamed(inputs.site);
    declared.add(`${site.id} ${inputs.hosts[0]}`);
    const found =
      findVisibilityProblem(site, inputs.site) ?? (await findAbandonedAlias(inputs, olds.hosts ?? [], site));
    if (found) return found;
    if (inputs.isZoneYoung && (await wouldLoseTrust(inputs, site.id))) return TOO_SOON;
    return findObstacleToMove(inputs, site);
  }),
  async diff(_id, olds, news) {
    const site = await siteNamed(news.site);
    // A domain can be on one site only.
    if (site.id !== olds.siteId) return { changes: true, replaces: ["site"], deleteBeforeReplace: true };
    return {
      changes:
        differs(olds, news, ["site", "domain", "hosts"]) ||
        olds.teamId !== (site.account_id ?? "") ||
        missingHosts(namesWithout(site), news.hosts, news.zoneName).length > 0 ||
        // Netlify has gone back to a certificate of its own, so ours has to wait for DNS again.
        (!olds.hadCertificate && (await wouldLoseTrust(news, site.id))),
    };
  },
  async create(inputs) {
    const outs = await attach(inputs);
    return { id: outs.siteId, outs };
  },
  read: async (id, props) => (props && (await findSite(props)) ? { id, props } : GONE),
  update: async (_id, olds, news) => ({ outs: await attach(news, olds) }),
  async delete(id, props) {
    if (declared.has(`${id} ${props.hosts[0]}`)) return;
    const site = await findSite(props);
    if (!site) console.log(`Netlify no longer shows the site ${props.site}, so its domain and hooks count as gone.`);
    if (!site || (await staysForSuccessor("the domain on Netlify", connectionOf(props), props.holding))) return;
    await save(site, namesWithout(site, await stillOwn(props.added, props)));
  },
};
