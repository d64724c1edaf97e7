import { quote } from "../../infra/support/text.ts";
import { type Arguments, usageError } from "./arguments.ts";

export interface StoreOptions {
  endpoint?: string;
  region?: string;
  profile?: string;
  /** Without `endpoint`, the store is AWS itself, whatever AWS_ENDPOINT_URL or the profile say. */
  ignoreConfiguredEndpoint?: boolean;
}

export function storeOptions(args: Arguments): StoreOptions {
  const region = args.value("region");
  if (region !== undefined && !/^[\w-]+$/.test(region))
    throw usageError(`--region ${quote(region)} is not a region such as us-east-1.`);
  return { endpoint: args.value("endpoint"), region, profile: args.value("profile") };
}

/** One spelling for each server, since backups are kept by it. */
export function normalEndpoint(typed: string): string {
  const scheme = typed.includes("://")
    ? ""
    : /^(localhost|127\.[\d.]+|\[::1\])(:|\/|$)/.test(typed)
      ? "http://"
      : "https://";
  const url = URL.canParse(scheme + typed) ? new URL(scheme + typed) : undefined;
  if (url?.username || url?.password)
    throw usageError(
      "The endpoint holds a user name or password. Put keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.",
    );
  if (!url || !/^https?:$/.test(url.protocol))
    throw usageError(`The endpoint ${quote(typed)} is not a URL such as https://s3.example.com.`);
  // R2's dashboard shows the endpoint with a bucket's name after it.
  return url.origin + (isR2(url.origin) ? "" : url.pathname.replace(/\/+$/, ""));
}

export const isR2 = (endpoint: string): boolean => /\.r2\.cloudflarestorage\.com$/.test(endpoint);

export const isAws = (endpoint: string): boolean => /\.amazonaws\.com(\.cn)?$/.test(endpoint);
