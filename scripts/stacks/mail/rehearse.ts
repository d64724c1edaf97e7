import { mailEnvFile } from "../../../infra/mail/credentials.ts";
import { zoneFile } from "../../../infra/mail/records.ts";
import type { Rehearsed } from "../../rehearsal/part.ts";
import { mailOutputs } from "./outputs.ts";

export function rehearse(outputs: unknown): Rehearsed {
  const { records, senders } = mailOutputs.parse(outputs);
  const envFiles = Object.entries(senders).map(([name, sender]) => [`${name}/.env`, mailEnvFile(sender)]);
  return { files: { "records.zone": zoneFile(records), ...Object.fromEntries(envFiles) } };
}
