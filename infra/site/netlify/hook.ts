// A signed webhook for one event.
import type { dynamic } from "@pulumi/pulumi";
import { differs, GONE, guard } from "../../clouds/lifecycle.ts";
import { unlessGone } from "../../support/api-error.ts";
import { type Hook, hooksOf, netlify, siteNamed } from "./api.ts";

export interface HookInputs {
  site: string;
  siteId: string;
  event: string;
  url: string;
  secret: string;
}

const find = (id: string): Promise<Hook | undefined> => unlessGone(netlify<Hook>("GET", `/hooks/${id}`));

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

export async function findPlanProblem(siteId: string, name: string, events: string[]): Promise<string | undefined> {
  const types = await netlify<{ name: string; restricted_events?: string[] }[]>(
    "GET",
    `/hooks/types?site_id=${siteId}`,
  );
  const event = types.find((type) => type.name === "url")?.restricted_events?.find((one) => events.includes(one));
  if (!event) return undefined;
  return `On the Netlify plan of ${name}, a ${event} hook is saved but never fires, so deploys would not show. Change the plan, or run: pulumi config set purge false`;
}

const provider: dynamic.ResourceProvider<HookInputs, HookInputs> = {
  check: guard(async ({ site, event }) => findPlanProblem((await siteNamed(site)).id, site, [event])),
  // Netlify disables a failing hook silently, so this looks every time, not only at a refresh.
  async diff(id, olds, news) {
    const hook = await find(id);
    if (!hook || olds.siteId !== news.siteId) return { changes: true, replaces: ["siteId"], deleteBeforeReplace: true };
    if (hook.disabled)
      console.log(
        `Netlify disabled the ${news.event} hook after repeated failures. Up enables it; deploy again to purge.`,
      );
    return {
      changes:
        hook.disabled === true ||
        hook.data?.url !== news.url ||
        differs(olds, news, ["event", "url", "secret", "__provider"]),
    };
  },
  async create(inputs) {
    // A hook to our own function is from a run that was cut short.
    const hooks = await hooksOf(inputs.siteId);
    const leftOver = hooks.find(({ event, data }) => event === inputs.event && data?.url === inputs.url);
    const { id } = leftOver
      ? await rewrite(leftOver.id, inputs)
      : await netlify<Hook>("POST", `/hooks?site_id=${inputs.siteId}`, bodyOf(inputs));
    return { id, outs: inputs };
  },
  async read(id, props) {
    const hook = await find(id);
    return hook && props ? { id, props: { ...props, url: hook.data?.url ?? "" } } : GONE;
  },
  async update(id, _olds, news) {
    await rewrite(id, news);
    return { outs: news };
  },
  async delete(id) {
    await unlessGone(netlify("DELETE", `/hooks/${id}`));
  },
};

export const handler = (): typeof provider => provider;
