// A site's three rules, in two rulesets that other people's rules share.
import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { dynamic } from "@pulumi/pulumi";
import { isRefusal, retry } from "../../clouds/cloudflare/api.ts";
import { type Holding, staysForSuccessor } from "../../clouds/cloudflare/mark.ts";
import { halfMade } from "../../providers/lifecycle.ts";
import { type Connected, connectionOf } from "../../providers/stack-config.ts";
import { CACHE_PHASE, type CacheRule, findRule, isSiteRule, RESPONSE_PHASE, type Role, refOf } from "../cache-rules.ts";
import { hostsIn } from "../expressions.ts";
import { type LiveRule, type LiveRuleset, ZoneRuleset } from "./ruleset.ts";

export interface RulesInputs extends Connected {
  zoneId: string;
  cache: CacheRule;
  bypass: CacheRule;
  /** Absent in state of format 2, and where the program has found that a deployed site cannot have it. */
  response?: CacheRule;
  /** The site is cached already, and never had the response rule. Failing for that rule would protect nothing. */
  mayLackResponse?: boolean;
  /** Tells whether another stack has taken the site over. */
  holding?: Holding;
  /** The rules that the program found to be this site's. */
  knownIds: Partial<Record<Role, string>>;
  /** Set while `adoptCacheRules` is `drop`, and empty once that has been done. */
  dropIds?: string[];
}

export interface RulesState extends RulesInputs {
  rulesetId?: string;
  /** As Cloudflare gave them back, so that its own tidying never looks like an edit. */
  written?: Partial<Record<Role, LiveRule>>;
  /** New whenever the rules have changed. */
  revision?: string;
  /** What Cloudflare said when it refused the response rule. */
  refusal?: string;
}

const contentOf = (rule?: Omit<LiveRule, "id">): unknown[] => [
  rule?.action,
  rule?.expression,
  rule?.action_parameters,
  rule?.enabled,
];

function ownRule(live: LiveRuleset | undefined, role: Role, state: RulesState): LiveRule | undefined {
  // From the cache rule's, since an update that made the response rule and then failed has not stored it.
  const ref = state.cache.ref.replace(refOf("cache", ""), refOf(role, ""));
  return findRule(live?.rules ?? [], [state.written?.[role]?.id, state.knownIds[role]], ref);
}

/** The last match wins. So the user's rules override our caching, and nothing overrides what keeps a page out. */
function isMisplaced(live: LiveRuleset, role: Role, state: RulesState): boolean {
  const rules = role === "cache" ? (live.rules ?? []) : (live.rules ?? []).toReversed();
  const [own, partner] = [ownRule(live, role, state), ownRule(live, role === "cache" ? "bypass" : "cache", state)];
  const outside = rules.slice(0, own ? rules.indexOf(own) : 0);
  return outside.some((rule) => rule === partner || !isSiteRule(rule));
}

function isCurrent(
  live: LiveRuleset | undefined,
  role: Role,
  olds: RulesState | undefined,
  news: RulesInputs,
): boolean {
  if (!live || !olds?.written?.[role]) return false;
  const state = { ...news, written: olds.written };
  return (
    isDeepStrictEqual(contentOf(olds[role]), contentOf(news[role])) &&
    isDeepStrictEqual(contentOf(ownRule(live, role, state)), contentOf(olds.written[role])) &&
    !isMisplaced(live, role, state)
  );
}

const apiFor = (inputs: RulesInputs, phase: string): ZoneRuleset =>
  new ZoneRuleset(connectionOf(inputs), inputs.zoneId, phase);

/** Gives the ruleset with that rule in its place. */
function put(
  api: ZoneRuleset,
  live: LiveRuleset,
  role: Role,
  rule: CacheRule,
  state: RulesState,
): Promise<LiveRuleset> {
  const own = ownRule(live, role, state);
  const position = role === "cache" ? { before: "" as const } : { after: "" as const };
  return own
    ? api.rewrite(live, own, rule, isMisplaced(live, role, state) ? position : undefined)
    : api.add(live, rule, position);
}

async function convergeResponse(olds: RulesState | undefined, state: RulesState, rule: CacheRule): Promise<void> {
  const api = apiFor(state, RESPONSE_PHASE);
  const live = (await api.read()) ?? (await api.create());
  if (isCurrent(live, "response", olds, state)) return;
  state.revision = randomUUID();
  const response = ownRule(await put(api, live, "response", rule, state), "response", state);
  state.written = { ...state.written, response };
}

async function convergeRequest(olds: RulesState | undefined, state: RulesState): Promise<void> {
  const api = apiFor(state, CACHE_PHASE);
  let live = (await api.read()) ?? (await api.create());
  for (const rule of (live.rules ?? []).filter(({ id }) => state.dropIds?.includes(id))) {
    state.revision = randomUUID();
    await api.remove(live, rule);
    live = { ...live, rules: live.rules?.filter((other) => other !== rule) };
  }
  for (const role of ["bypass", "cache"] as const) {
    if (isCurrent(live, role, olds, state)) continue;
    state.revision = randomUUID();
    live = await put(api, live, role, state[role], state);
  }
  state.rulesetId = live.id;
  state.written = { ...state.written, cache: ownRule(live, "cache", state), bypass: ownRule(live, "bypass", state) };
}

/** The rule that caches goes in last, so that no private page is ever stored. */
async function converge(olds: RulesState | undefined, news: RulesInputs): Promise<RulesState> {
  const state: RulesState = { ...news, written: olds?.written, revision: olds?.revision };
  const { response, mayLackResponse } = news;
  // When hosts only go, the old response rule covers the rest, and has to cover those until they are no longer cached.
  const [before, now] = [hostsIn(olds?.written?.response?.expression), hostsIn(news.cache.expression)];
  const isNarrowing = now.length < before.length && now.every((host) => before.includes(host));
  if (isNarrowing) await retry(() => convergeRequest(olds, state));
  if (response) {
    await retry(() => convergeResponse(olds, state, response)).catch((error: unknown) => {
      if (!mayLackResponse || !isRefusal(error)) throw error;
      Object.assign(state, { refusal: error.message, revision: olds?.revision });
    });
  }
  if (!isNarrowing) await retry(() => convergeRequest(olds, state));
  return JSON.parse(JSON.stringify(state));
}

async function removeOwn(state: RulesState, phase: string, roles: Role[]): Promise<void> {
  const api = apiFor(state, phase);
  const live = await api.read();
  for (const own of roles.map((role) => ownRule(live, role, state))) if (live && own) await api.remove(live, own);
}

/** A stack that has taken the site over as one of its aliases has rules of its own for it, and no use for these. */
async function isCoveredByAnother(state: RulesState): Promise<boolean> {
  const live = await retry(() => apiFor(state, CACHE_PHASE).read());
  const [own, [host = ""]] = [ownRule(live, "cache", state), hostsIn(state.cache.expression)];
  const isOthers = (rule: LiveRule): boolean => rule !== own && Boolean(rule.ref?.startsWith(refOf("cache", "")));
  return (live?.rules ?? []).some((rule) => isOthers(rule) && hostsIn(rule.expression).includes(host));
}

export const provider: dynamic.ResourceProvider<RulesInputs, RulesState> = {
  // It looks every time, not only at a refresh: an edit in the dashboard can put private pages in the cache.
  async diff(_id, olds, news) {
    if (olds.zoneId !== news.zoneId) return { changes: true, replaces: ["zoneId"] };
    const dropChanged = Boolean(olds.dropIds) !== Boolean(news.dropIds) || Boolean(news.dropIds?.length);
    if (dropChanged || Boolean(news.response) !== Boolean(olds.written?.response)) return { changes: true };
    const areCurrent = async (phase: string, roles: Role[]): Promise<boolean> => {
      const live = await retry(() => apiFor(news, phase).read());
      return roles.every((role) => isCurrent(live, role, olds, news));
    };
    const current = await Promise.all([
      areCurrent(CACHE_PHASE, ["cache", "bypass"]),
      !news.response || areCurrent(RESPONSE_PHASE, ["response"]),
    ]);
    return { changes: current.includes(false) };
  },
  async create(inputs) {
    const outs = await converge(undefined, inputs).catch(halfMade(inputs.zoneId, inputs));
    return { id: inputs.zoneId, outs };
  },
  update: async (_id, olds, news) => ({ outs: await converge(olds, news) }),
  // The rulesets stay. Deleting one could take a rule that somebody adds at that moment.
  async delete(_id, state) {
    const holding = (await isCoveredByAnother(state)) ? undefined : state.holding;
    if (await staysForSuccessor("the cache rules", connectionOf(state), holding)) return;
    await retry(() => removeOwn(state, CACHE_PHASE, ["cache", "bypass"]));
    await retry(() => removeOwn(state, RESPONSE_PHASE, ["response"])).catch((error: unknown) => {
      // A token or a plan that could not make the rule may not be let look for it either.
      if (state.written?.response || !isRefusal(error)) throw error;
    });
  },
};
