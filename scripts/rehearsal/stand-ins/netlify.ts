// A stand-in for the few calls of Netlify's API that the site stack makes.
import { randomUUID } from "node:crypto";
import type { Site } from "../../../infra/site/netlify/api.ts";
import type { Installed } from "../../../infra/site/netlify/installed.ts";
import { type Delivery, signedDelivery } from "../../../infra/site/netlify/signed-delivery.ts";
import { messageOf } from "../../../infra/support/text.ts";
import type { Received, Reply } from "../../support/loopback.ts";
import { matchOperation } from "./netlify-contract.ts";

export interface StoredHook {
  id: string;
  site_id: string;
  event: string;
  data: { url: string; signature_secret?: string };
  disabled?: boolean;
}

const json = (value: unknown, status = 200): Reply => ({ status, body: JSON.stringify(value) });
const FIFTEEN_YEARS_MS = 5475 * 86_400_000;
const NOT_FOUND = json({ message: "Not Found" }, 404);

/** A primary apex or www brings the other along. */
function namesOf({ custom_domain, domain_aliases }: Site): string[] {
  const apex = custom_domain?.replace(/^www\./, "");
  const primary = apex?.split(".").length === 2 ? [apex, `www.${apex}`] : [custom_domain ?? []].flat();
  return [...primary, ...(domain_aliases ?? [])];
}

/** An account with a site that answers to any name. */
export class StandInNetlify {
  readonly token = `stand-in-${randomUUID()}`;
  readonly site: Site = { id: randomUUID(), account_id: "stand-in-team", custom_domain: null, domain_aliases: [] };
  hooks: StoredHook[] = [];
  certificate?: Installed;
  /** The account's other sites, which answer only to their own names. */
  readonly otherSites: Site[] = [];
  restrictedEvents: string[] = [];
  /** Replies to give before any real one. */
  readonly interruptions: Reply[] = [];

  answer(request: Received): Reply {
    if (request.headers.authorization !== `Bearer ${this.token}`) return json({ message: "Access Denied" }, 401);
    try {
      return this.interruptions.shift() ?? this.#perform(matchOperation(request), request.body);
    } catch (error) {
      return json({ message: messageOf(error) }, 400);
    }
  }

  #perform({ operation, id }: { operation: string; id: string }, text: string): Reply {
    const body = JSON.parse(text || "{}");
    if (operation === "listAccountsForUser") return json([{ id: this.site.account_id }]);
    if (operation === "getDeploy") return this.site.published_deploy ? json(this.site.published_deploy) : NOT_FOUND;
    const hook = this.hooks.find((stored) => stored.id === id);
    const sites = [...this.otherSites, this.site];
    const site =
      sites.find((one) => id === one.id || id === `${one.name}.netlify.app`) ??
      (id.endsWith(".netlify.app") || hook ? this.site : undefined);
    if (!site || (/^(get|update|enable|delete)Hook$/.test(operation) && !hook)) return NOT_FOUND;
    switch (operation) {
      case "getSite":
        return json(site);
      case "updateSite": {
        const taken = sites.filter((other) => other !== site).flatMap(namesOf);
        if (namesOf({ ...site, ...body }).some((name) => taken.includes(name)))
          return json({ errors: { custom_domain: ["must be unique"] } }, 422);
        return json(Object.assign(site, body));
      }
      case "provisionSiteTLSCertificate": {
        if (!site.custom_domain) return json({ message: "The site has no custom domain" }, 422);
        const expires_at = new Date(Date.now() + FIFTEEN_YEARS_MS).toISOString();
        this.certificate = { ...body, custom: true, domains: namesOf(site), expires_at };
        return json({ state: "custom" });
      }
      case "showSiteTLSCertificate":
        return this.certificate ? json({ ...this.certificate, key: undefined }) : NOT_FOUND;
      case "listHookTypes":
        return json([{ name: "url", restricted_events: this.restrictedEvents }]);
      case "listHooksBySiteId":
        return json(this.hooks.filter(({ site_id = id }) => site_id === id));
      case "createHookBySiteId":
        if (this.hooks.some(({ event, data }) => event === body.event && data.url === body.data.url))
          return json({ message: "Duplicate" }, 422);
        this.hooks.push({ ...body, id: randomUUID(), site_id: id });
        return json(this.hooks.at(-1), 201);
      case "getHook":
      case "updateHook":
      case "enableHook":
        return json(Object.assign(hook ?? {}, body, operation === "enableHook" && { disabled: false }));
      case "deleteHook":
        this.hooks = this.hooks.filter((stored) => stored !== hook);
        return { status: 204 };
      default:
        throw new Error(`There is no stand-in for ${operation}`);
    }
  }
}

/** The request that Netlify sends for `hook` after a production deploy with `changes`. */
export function deliveryOf(hook: StoredHook, changes: object = {}): Promise<Delivery> {
  const deploy = { id: "stand-in-deploy", site_id: hook.site_id, ...changes };
  return signedDelivery(hook.event, deploy, hook.data.signature_secret ?? "");
}
