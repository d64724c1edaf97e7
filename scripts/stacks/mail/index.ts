import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";
import type { StackTools } from "../tools.ts";

export const tools: StackTools = {
  credentials: "AWS credentials in the environment (and CLOUDFLARE_API_TOKEN, unless dns is manual)",
  ci: {
    aws: true,
    secrets: ["CLOUDFLARE_API_TOKEN"],
    needsSecrets: (configured) => configured("dns")?.trim().toLowerCase() !== "manual",
  },
  async checks(outputs, readConfig) {
    const config = await readConfig?.();
    return (await import("./verify.ts")).checks(outputs, (key) => config?.get(`aws:${key}`));
  },
  checksSecrets: () => true,
  verifyAction: async (stack, outputs, address) => (await import("./smtp.ts")).sendCheck(stack, outputs, address),
  rotation: {
    what: "sender",
    secret: "key",
    type: "aws:iam/accessKey:AccessKey",
    names: /^mail-key-(.+)$/,
    afterwards: (sender) =>
      say`The old key of ${sender} is deleted, so its app cannot send until it has the new one. Run: ${command.mailClient(sender)}`,
  },
  standIns: async (account, configured) => (await import("./stand-ins.ts")).startStandIns(account, configured),
  rehearse: async (outputs) => (await import("./rehearse.ts")).rehearse(outputs),
  unlistedOutputs: ["senders", "recordsTable", "zoneFile"],
};
