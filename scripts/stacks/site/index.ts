import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";
import { isRecord } from "../../../infra/support/records.ts";
import type { StackTools } from "../tools.ts";

export const tools: StackTools = {
  credentials:
    "CLOUDFLARE_API_TOKEN and NETLIFY_AUTH_TOKEN in the environment (and a Google login, if the stack has gcp:project)",
  ci: { secrets: ["CLOUDFLARE_API_TOKEN", "NETLIFY_AUTH_TOKEN"] },
  checks: async (outputs) => (await import("./verify.ts")).checks(outputs),
  checksSecrets: (outputs) => isRecord(outputs) && outputs.purgeFrom === "cloudflare",
  verifyAction: async (stack, outputs) =>
    (await import("./verify-purge.ts")).purgeCheck(stack, outputs, { progress: console.error }),
  rotation: {
    what: "secret",
    secret: "secret",
    type: "pulumi:index:Stash",
    names: /^site-(webhook-secret)$/,
    afterwards: () =>
      say`Netlify's hooks and the purger have the new secret. A deploy during the update may not have been purged, so run: ${command.purge}`,
  },
  beforeRehearsal: async () => (await import("./runtimes.ts")).installRuntimes(),
  async rehearse(_outputs, sandbox) {
    const [hook] = sandbox.netlify.hooks;
    return hook ? { tried: await (await import("./round-trip.ts")).webhookRoundTrip(sandbox, hook) } : {};
  },
  unlistedOutputs: ["webhookSecret"],
};
