// Points the stack's DNS record at the server's new address, from the user's machine, so that no token is on the server.

import { type Connection, retry } from "../../../infra/clouds/cloudflare/api.ts";
import { isOnlyMark, markIn, markText, successorIn } from "../../../infra/clouds/cloudflare/mark.ts";
import { callRecord } from "../../../infra/clouds/cloudflare/record.ts";
import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";
import { ProblemError } from "../../../infra/problems/problem.ts";
import { unlessGone } from "../../../infra/support/api-error.ts";
import { Failure } from "../../support/command.ts";

/** Looks at the record now, so that a missing token shows before the server costs anything. */
export async function openRecord(
  connection: Connection,
  hostname: string,
  { zoneId, id, mark }: { zoneId: string; id: string; mark?: string },
): Promise<(address: string) => Promise<void>> {
  const record = await unlessGone(retry(() => callRecord(connection, "GET", zoneId, id)));
  if (!record || record.name !== hostname || record.type !== "A" || record.proxied) {
    const fate = record
      ? `is now a ${record.proxied ? "proxied " : ""}${record.type} record for ${record.name}`
      : "was deleted";
    throw new ProblemError(
      "record-changed",
      say`The server was not started: the DNS record of ${hostname} ${fate}. To put it back, run: ${command.upRefresh}`,
    );
  }
  const own = markIn(mark);
  const successor = successorIn(record.comment, own?.token)?.stack;
  if (successor) throw new Failure(`The server was not started: the stack ${successor} has taken ${hostname} over.`);
  return async (content) => {
    if (content === record.content) return;
    // The address in the mark tells destroy that the user has not pointed the record elsewhere.
    const isFree = !record.comment || isOnlyMark(record.comment);
    const comment = own && isFree ? markText({ ...own, address: content }) : undefined;
    await retry(() => callRecord(connection, "PATCH", zoneId, id, { content, comment }));
  };
}
