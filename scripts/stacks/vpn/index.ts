import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";
import { isRecord } from "../../../infra/support/records.ts";
import type { StackTools } from "../tools.ts";

export const tools: StackTools = {
  credentials: "AWS credentials in the environment (and CLOUDFLARE_API_TOKEN, if the stack has a hostname)",
  ci: {
    aws: true,
    secrets: ["CLOUDFLARE_API_TOKEN"],
    needsSecrets: (configured) => configured("hostname") !== undefined,
  },
  checks: async (outputs, readConfig) =>
    (await import("./verify.ts")).checks(outputs, { awsProfile: (await readConfig?.())?.get("aws:profile") }),
  checksSecrets: (outputs) => isRecord(outputs) && "probe" in outputs,
  rotation: {
    what: "user",
    secret: "keys",
    type: "pulumi:index:Stash",
    names: /^vpn-(?:key|password)-(.+)$/,
    afterwards(user, replaced) {
      const changed = replaced.includes(`vpn-password-${user}`)
        ? `${user} has a new WireGuard key and a new PPTP password.`
        : `${user} has a new WireGuard key. Their PPTP password is your own passwords.${user}, and has NOT changed.`;
      return say`${changed}\nThe server takes that over at its next poll. For the new files, run: ${command.vpnClient(user)}`;
    },
  },
  rehearse: async (outputs, sandbox) => (await import("./rehearse.ts")).rehearse(outputs, sandbox),
  unlistedOutputs: ["clients", "probe"],
};
