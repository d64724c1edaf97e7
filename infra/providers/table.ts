// The handlers of the dynamic resources. Users' state names each kind, so a row never goes.

import type { dynamic } from "@pulumi/pulumi";
import { provider as removal } from "../clouds/cloudflare/removal.ts";
import { provider as migration } from "../site/cloudflare/migration.ts";
import { provider as purge } from "../site/cloudflare/purge.ts";
import { provider as rules } from "../site/cloudflare/rules.ts";
import { provider as certificate } from "../site/netlify/certificate.ts";
import { provider as domain } from "../site/netlify/domain.ts";
import { provider as hook } from "../site/netlify/hook.ts";
import { provider as credentials } from "./credentials.ts";
import { differs } from "./lifecycle.ts";
import type { Kind } from "./resource.ts";
import { configure } from "./stack-config.ts";
import { takeTarget } from "./target.ts";

const HANDLERS: Record<Kind, dynamic.ResourceProvider> = {
  "netlify:Domain": domain,
  "netlify:Certificate": certificate,
  "netlify:Hook": hook,
  "cloudflare:Rules": rules,
  "cloudflare:Migration": migration,
  "cloudflare:Purge": purge,
  "cloudflare:Removal": removal,
  "shoestring:Credentials": credentials,
};

/** A delete gets only the outputs, and only an update renews those. Earlier releases stored code in `__provider`. */
const NEEDED_TO_DELETE = ["__provider", "connection", "holding"];

export function handler(kind: Kind): dynamic.ResourceProvider {
  const provider = HANDLERS[kind];
  return {
    ...provider,
    configure,
    async check(olds, news) {
      const inputs = takeTarget(news);
      return { ...(await provider.check?.(olds, inputs)), inputs };
    },
    async diff(id, olds, news) {
      const found = await provider.diff?.(id, olds, news);
      return { ...found, changes: Boolean(found?.changes) || differs(olds, news, NEEDED_TO_DELETE) };
    },
  };
}
