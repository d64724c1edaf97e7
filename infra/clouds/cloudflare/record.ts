import { plainContent } from "../../support/dns.ts";
import { quote } from "../../support/text.ts";
import { type Connection, cloudflare, needs } from "./api.ts";

interface Notes {
  comment?: string | null;
  tags?: string[] | null;
}

export interface RecordFields extends Notes {
  id: string;
  name: string;
  type: string;
  content: string;
  proxied: boolean;
  ttl: number;
}

/** As the provider's look-up gives it. */
export interface ZoneRecord extends RecordFields {
  modifiedOn: string;
}

/** The comment and tags are the user's to edit, so they are passed on as they are. */
export const notesOf = ({ comment, tags }: Notes): { comment?: string; tags?: string[] } => ({
  comment: comment || undefined,
  tags: tags?.length ? tags : undefined,
});

export function callRecord(
  connection: Connection,
  method: "GET" | "PATCH" | "DELETE",
  zoneId: string,
  id: string,
  body?: object,
): Promise<RecordFields & { modified_on: string }> {
  const ifDenied = needs(`Zone / DNS / ${method === "GET" ? "Read" : "Edit"}`);
  return cloudflare(connection, { method, path: `/zones/${zoneId}/dns_records/${id}`, body, ifDenied });
}

export function listRecords(
  connection: Connection,
  zoneId: string,
  host: string,
  type: string,
): Promise<RecordFields[]> {
  const path = `/zones/${zoneId}/dns_records?name.exact=${host}&type=${type}`;
  return cloudflare(connection, { method: "GET", path, ifDenied: needs("Zone / DNS / Read") });
}

export const describe = (records: { type: string; content: string; proxied?: boolean }[]): string =>
  records
    .map(({ type, content, proxied }) => `${proxied ? "proxied " : ""}${type} ${quote(plainContent(type, content))}`)
    .join(", ");
