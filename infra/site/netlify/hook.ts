// A signed webhook for one event.

import type { dynamic } from "@pulumi/pulumi";
import { type Holding, staysForSuccessor } from "../../clouds/cloudflare/mark.ts";
import { command } from "../../problems/commands.ts";
import { say } from "../../problems/message.ts";
import { type Problem, problem } from "../../problems/problem.ts";
import { differs, GONE, guard, halfMade } from "../../providers/lifecycle.ts";
import { type Connected, connectionOf } from "../../providers/stack-config.ts";
import { unlessGone } from "../../support/api-error.ts";
import { findSite, type Hook, hooksOf, netlify, type SiteRef, siteNamed } from "./api.ts";

export interface HookInputs extends SiteRef, Connected {
  site: string;
  event: string;
  url: string;
  secret: string;
  /** Only for a Worker, whose address a stack that takes the site over may keep. */
  holding?: Holding;
}

/** In place of an id, for a hook that Netlify may have made without saying so. */
const UNANSWERED = "unanswered";

const find = (id: string): Promise<Hook | undefined> => unlessGone(netlify<Hook>("GET", `/hooks/${id}`));

/** A hook to our own endpoint that is not in state is from a run that was cut short. */
async function findLeftOver({ siteId, event, url }: HookInputs): Promise<Hook | undefined> {
  return (await hooksOf(siteId)).find((hook) => hook.event === event && hook.data?.url === url);
}

const bodyOf = ({ event, url, secret }: HookInputs): object => ({
  type: "url",
  event,
  data: { url, signature_secret: secret },
});

async function rewrite(id: string, inputs: HookInputs): Promise<Hook> {
  const hook = await netlify<Hook>("PUT", `/hooks/${id}`, bodyOf(inputs));
  await netlify("POST", `/hooks/${id}/enable`);
  return hook;
}

export async function findPlanProblem(siteId: string, name: string, events: string[]): Promise<Problem | undefined> {
  const types = await netlify<{ name: string; restricted_events?: string[] }[]>(
    "GET",
    `/hooks/types?site_id=${siteId}`,
  );
  const event = types.find((type) => type.name === "url")?.restricted_events?.find((one) => events.includes(one));
  if (!event) return undefined;
  return problem(
    "plan-lacks-hooks",
    say`On the Netlify plan of ${name}, a ${event} hook is saved but never fires, so deploys would not show. Change the plan, or run: ${command.set("purge", "false")}`,
  );
}

export const provider: dynamic.ResourceProvider<HookInputs, HookInputs> = {
  check: guard(async ({ site, event }) => findPlanProblem((await siteNamed(site)).id, site, [event])),
  // Netlify disables a failing hook silently, so this looks every time, not only at a refresh.
  async diff(id, olds, news) {
    const hook = id === UNANSWERED ? undefined : await find(id);
    // By its name, since in a preview the id is unknown whenever the domain is updated.
    const site = olds.siteId === news.siteId ? { id: news.siteId } : await siteNamed(news.site).catch(() => undefined);
    if (!hook || olds.siteId !== site?.id) return { changes: true, replaces: ["siteId"], deleteBeforeReplace: true };
    if (hook.disabled)
      console.log(
        `Netlify disabled the ${news.event} hook after repeated failures. Up enables it; deploy again to purge.`,
      );
    return {
      changes:
        hook.disabled === true ||
        hook.data?.url !== news.url ||
        differs(olds, news, ["event", "url", "secret", "teamId"]),
    };
  },
  async create(inputs) {
    const leftOver = await findLeftOver(inputs);
    const { id } = await (leftOver
      ? rewrite(leftOver.id, inputs)
      : netlify<Hook>("POST", `/hooks?site_id=${inputs.siteId}`, bodyOf(inputs))
    ).catch(halfMade(leftOver?.id ?? UNANSWERED, inputs));
    return { id, outs: inputs };
  },
  async read(id, props) {
    if (!props || !(await findSite(props))) return GONE;
    const hook = await (id === UNANSWERED ? findLeftOver(props) : find(id));
    return hook ? { id: hook.id, props: { ...props, url: hook.data?.url ?? "" } } : GONE;
  },
  async update(id, _olds, news) {
    await rewrite(id, news);
    return { outs: news };
  },
  async delete(id, props) {
    if (!(await findSite(props))) return;
    const what = `the ${props.event} hook`;
    if (await staysForSuccessor(what, connectionOf(props), props.holding, { bySameKey: true })) return;
    const hookId = id === UNANSWERED ? (await findLeftOver(props))?.id : id;
    if (hookId) await unlessGone(netlify("DELETE", `/hooks/${hookId}`));
  },
};
