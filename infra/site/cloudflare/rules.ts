// A site's two cache rules, in a ruleset that other people's rules share.
import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { dynamic } from "@pulumi/pulumi";
import { retry } from "../../clouds/cloudflare/api.ts";
import { type Holding, staysForSuccessor } from "../../clouds/cloudflare/mark.ts";
import { halfMade } from "../../providers/lifecycle.ts";
import { type Connected, connectionOf } from "../../providers/stack-config.ts";
import { type CacheRule, findRule, isSiteRule, type Role } from "../cache-rules.ts";
import { type LiveRule, type LiveRuleset, ZoneRuleset } from "./ruleset.ts";

export interface RulesInputs extends Record<Role, CacheRule>, Connected {
  zoneId: string;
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
}

const contentOf = (rule?: Omit<LiveRule, "id">): unknown[] => [
  rule?.action,
  rule?.expression,
  rule?.action_parameters,
  rule?.enabled,
];

function ownRule(live: LiveRuleset | undefined, role: Role, state: RulesState): LiveRule | undefined {
  return findRule(live?.rules ?? [], [state.written?.[role]?.id, state.knownIds[role]], state[role].ref);
}

/** The last match wins. So the user's rules override our caching, and nothing overrides our bypass. */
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

async function converge(api: ZoneRuleset, olds: RulesState | undefined, news: RulesInputs): Promise<RulesState> {
  const state: RulesState = { ...news, written: olds?.written, revision: olds?.revision };
  await retry(async () => {
    let live = (await api.read()) ?? (await api.create());
    for (const rule of (live.rules ?? []).filter(({ id }) => news.dropIds?.includes(id))) {
      state.revision = randomUUID();
      await api.remove(live, rule);
      live = { ...live, rules: live.rules?.filter((other) => other !== rule) };
    }
    // The bypass goes first, so that no private page is ever cached.
    for (const role of ["bypass", "cache"] as const) {
      if (isCurrent(live, role, olds, news)) continue;
      state.revision = randomUUID();
      const own = ownRule(live, role, state);
      const position = role === "cache" ? { before: "" as const } : { after: "" as const };
      live = await (own
        ? api.rewrite(live, own, news[role], isMisplaced(live, role, state) ? position : undefined)
        : api.add(live, news[role], position));
    }
    state.rulesetId = live.id;
    state.written = { cache: ownRule(live, "cache", state), bypass: ownRule(live, "bypass", state) };
  });
  return JSON.parse(JSON.stringify(state));
}

const apiFor = (inputs: RulesInputs): ZoneRuleset => new ZoneRuleset(connectionOf(inputs), inputs.zoneId);

export const provider: dynamic.ResourceProvider<RulesInputs, RulesState> = {
  // It looks every time, not only at a refresh: an edit in the dashboard can put private pages in the cache.
  async diff(_id, olds, news) {
    if (olds.zoneId !== news.zoneId) return { changes: true, replaces: ["zoneId"] };
    const dropChanged = Boolean(olds.dropIds) !== Boolean(news.dropIds) || Boolean(news.dropIds?.length);
    if (dropChanged) return { changes: true };
    const live = await retry(() => apiFor(news).read());
    return { changes: !isCurrent(live, "cache", olds, news) || !isCurrent(live, "bypass", olds, news) };
  },
  async create(inputs) {
    const outs = await converge(apiFor(inputs), undefined, inputs).catch(halfMade(inputs.zoneId, inputs));
    return { id: inputs.zoneId, outs };
  },
  update: async (_id, olds, news) => ({ outs: await converge(apiFor(news), olds, news) }),
  // The ruleset stays. Deleting it could take a rule that somebody adds at that moment.
  async delete(_id, state) {
    if (await staysForSuccessor("the cache rules", connectionOf(state), state.holding)) return;
    await retry(async () => {
      const api = apiFor(state);
      const live = await api.read();
      for (const role of ["cache", "bypass"] as const) {
        const own = ownRule(live, role, state);
        if (live && own) await api.remove(live, own);
      }
    });
  },
};
