import { type Connection, cloudflare, needs } from "./api.ts";

export interface LiveRecord {
  id: string;
  name: string;
  type: string;
  content: string;
  proxied: boolean;
  ttl: number;
  modified_on: string;
}

export function callRecord(
  connection: Connection,
  method: "GET" | "DELETE",
  zoneId: string,
  id: string,
): Promise<LiveRecord> {
  const ifDenied = needs(`Zone / DNS / ${method === "GET" ? "Read" : "Edit"}`);
  return cloudflare(connection, { method, path: `/zones/${zoneId}/dns_records/${id}`, ifDenied });
}
