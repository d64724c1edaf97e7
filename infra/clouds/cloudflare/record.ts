import { type Connection, cloudflare, needs } from "./api.ts";

export const RECORD = "cloudflare:index/dnsRecord:DnsRecord";

/** Starts the comment of a record that a stack made. */
export const CREATED = "Created by Pulumi (shoestring-infra)";

interface Notes {
  comment?: string | null;
  tags?: string[] | null;
}

interface RecordFields extends Notes {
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
