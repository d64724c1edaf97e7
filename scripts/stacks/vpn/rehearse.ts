import { vpnClientFiles } from "../../../infra/vpn/client-files.ts";
import type { Rehearsed } from "../../rehearsal/part.ts";
import type { Sandbox } from "../../rehearsal/sandbox.ts";

export function rehearse(outputs: unknown, sandbox: Sandbox): Rehearsed {
  const files: Record<string, string> = {};
  for (const { inputs } of sandbox.account.list("aws:ec2/instance:Instance"))
    files["user-data.sh"] = String(inputs.userData);
  for (const [user, theirs] of Object.entries(vpnClientFiles(outputs))) {
    for (const [name, content] of Object.entries(theirs)) files[`${user}/${name}`] = content;
  }
  return { files };
}
