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
  verifyAction: {
    flag: "send-to",
    argument: "ADDRESS",
    help: "then sends one mail there, as the first sender. success@simulator.amazonses.com works in the sandbox too.",
    prepare: async (stack, outputs, address) => (await import("./smtp.ts")).sendCheck(stack, outputs, address),
  },
  standIns: async (sandbox, configured) => (await import("./stand-ins.ts")).startStandIns(sandbox.account, configured),
  rehearse: async (outputs) => (await import("./rehearse.ts")).rehearse(outputs),
  unlistedOutputs: ["senders", "recordsTable", "zoneFile"],
};
