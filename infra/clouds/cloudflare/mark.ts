// The comment with which a stack marks a record. Anyone can edit it, so it never outweighs what state says is ours.
import { type Connection, retry } from "./api.ts";
import { listRecords } from "./record.ts";

/** The free plan's limit. */
const MAX_COMMENT_LENGTH = 100;

export interface Mark {
  /** An adopted record was the user's first, so it stays at destroy. */
  origin: "Created" | "Adopted";
  /** Tells one component's state from every other: its key, and after a take-over a dot and a number. */
  token: string;
  /** Marks of format 2 name no stack. */
  stack?: string;
  /** Where `vpn start` last pointed the record. */
  address?: string;
}

const MARK =
  /^(Created|Adopted) by Pulumi \(shoestring-infra\) for ([0-9a-f]{12}(?:\.\d+)?)(?: in ([\w.-]+))?(?: at ([\d.]+))?/;

export function markIn(comment: string | null | undefined): Mark | undefined {
  const [, origin, token, stack, address] = MARK.exec(comment ?? "") ?? [];
  return token ? { origin: origin === "Adopted" ? "Adopted" : "Created", token, stack, address } : undefined;
}

export function markText({ origin, token, stack, address }: Mark): string {
  const end = address ? ` at ${address}` : "";
  const start = `${origin} by Pulumi (shoestring-infra) for ${token}${stack ? ` in ${stack}` : ""}`;
  return start.slice(0, MAX_COMMENT_LENGTH - end.length) + end;
}

/** Whether the comment is a mark and holds nothing of the user's. */
export const isOnlyMark = (comment: string | null | undefined): boolean => MARK.exec(comment ?? "")?.[0] === comment;

export const keyOf = (token: string): string => token.replace(/\..*/, "");

/** The mark of a stack that has taken the record over from the one with `token`. */
export function successorIn(comment: string | null | undefined, token: string | undefined): Mark | undefined {
  const mark = markIn(comment);
  return token && mark?.stack && mark.token !== token ? mark : undefined;
}

/** A site's records, whose marks also tell whether the rest of it has been taken over. */
export interface Holding {
  zoneId: string;
  hosts: string[];
  token: string;
}

/** The mark of the stack that has taken over one of the hosts' records. */
export async function successorAt(
  connection: Connection,
  { zoneId, hosts, token }: Holding,
): Promise<Mark | undefined> {
  const found = await Promise.all(hosts.map((host) => retry(() => listRecords(connection, zoneId, host, "CNAME"))));
  return found.flat().flatMap(({ comment }) => successorIn(comment, token) ?? [])[0];
}

/** Whether `what` has to stay for a stack that took the site over. With `bySameKey`, only one of the same key has it. */
export async function staysForSuccessor(
  what: string,
  connection: Connection,
  holding: Holding | undefined,
  { bySameKey = false } = {},
): Promise<boolean> {
  const successor = holding && (await successorAt(connection, holding));
  if (!successor || (bySameKey && keyOf(successor.token) !== keyOf(holding.token))) return false;
  console.log(`Left ${what} to the stack ${successor.stack}, which has taken the site over.`);
  return true;
}
