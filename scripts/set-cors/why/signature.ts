// What a presigned URL says about itself.
import { isHeaderName } from "../../../infra/cors/headers.ts";
import type { CorsRequest } from "../../../infra/cors/match.ts";
import { lowerCased } from "../../../infra/cors/rule.ts";
import { quote } from "../../../infra/support/text.ts";
import type { Finding } from "./finding.ts";
import { isForbidden } from "./input/evidence.ts";
import { AWS, knownPlace } from "./stores.ts";

interface SignedRequest extends CorsRequest {
  url: URL;
  /** The names of all request headers, if they are known. */
  sent?: string[];
}

/** CRC32 or CRC32C, CRC64NVME, SHA-1 and SHA-256 of no bytes. */
const EMPTY_CHECKSUMS =
  /^(A{6}==|A{11}=|2jmj7l5rSw0yVb\/vlWAYkK\/YBwk=|47DEQpj8HBSa[+ ]\/TImW[+ ]5JCeuQeRkm5NMpJWZG3hSuFU=)$/;

function parameter(url: URL, name: RegExp): string | undefined {
  return [...url.searchParams].find(([key]) => name.test(key))?.[1];
}

const isInQuery = (url: URL, name: string): boolean => lowerCased([...url.searchParams.keys()]).includes(name);

export const isSigned = (url: URL): boolean => parameter(url, /^(x-(amz|goog)-)?signature$/i) !== undefined;

const isVersion2 = (url: URL): boolean => url.searchParams.has("AWSAccessKeyId");

/** Those that a script has to set. The browser sends the host and the length itself. */
export function signedHeaders(url: URL): string[] {
  // Version 2 lists none, but the SDKs repeat these two in the query.
  if (isVersion2(url)) return ["content-type", "content-md5"].filter((name) => isInQuery(url, name));
  const names = (parameter(url, /^x-(amz|goog)-signedheaders$/i) ?? "").toLowerCase().split(";");
  return names.filter((name) => isHeaderName(name) && name !== "host" && name !== "content-length");
}

/** Headers that the script sets, and that a store accepts only if they are signed. */
function unsignedHeaders({ url, headers }: SignedRequest): string[] {
  if (isVersion2(url))
    return headers.filter((name) => /^(content-(type|md5)$|x-amz-)/.test(name) && !isInQuery(url, name));
  // Other stores are more lenient than AWS.
  if (knownPlace(url)?.store !== AWS || !url.searchParams.has("X-Amz-SignedHeaders")) return [];
  return headers.filter((name) => /^x-amz-(?!content-sha256)/.test(name) && !signedHeaders(url).includes(name));
}

function expiryOf(url: URL): Date | undefined {
  const signedAt = parameter(url, /^x-(amz|goog)-date$/i)?.replace(
    /^(....)(..)(..)T(..)(..)(..)Z$/,
    "$1-$2-$3T$4:$5:$6Z",
  );
  // Version 4 gives a lifetime. Version 2 and CloudFront give the end.
  const expiry = new Date(
    signedAt
      ? Date.parse(signedAt) + Number(parameter(url, /^x-(amz|goog)-expires$/i)) * 1000
      : Number(parameter(url, /^Expires$/)) * 1000,
  );
  return isSigned(url) && !Number.isNaN(expiry.getTime()) ? expiry : undefined;
}

export const hasExpired = (url: URL): boolean => (expiryOf(url)?.getTime() ?? Number.POSITIVE_INFINITY) < Date.now();

/** Why the store will refuse the URL, whatever the rules are. */
export function signatureFinding(request: SignedRequest): Finding | undefined {
  const { url, method, sent } = request;
  if (!isSigned(url)) return undefined;
  if (method === "PUT" && EMPTY_CHECKSUMS.test(parameter(url, /^x-amz-checksum-(crc|sha)/i) ?? "")) {
    return {
      cause: "presigned",
      problem: "The URL is signed with the checksum of an empty body, so a store that checks it refuses any real file.",
      fix: 'Sign it with a client that has requestChecksumCalculation: "WHEN_REQUIRED".',
    };
  }
  const unsent = signedHeaders(url).filter((name) => (sent ? !sent.includes(name) : isForbidden(name)));
  if (unsent.length > 0) {
    return {
      cause: "presigned",
      problem: `The URL is signed with ${unsent.map(quote).join(", ")}, which the browser does not send.`,
      fix: unsent.some(isForbidden)
        ? "Sign it without headers that only a browser may set."
        : "Set each signed header in the script, to exactly the signed value, or sign the URL without it.",
    };
  }
  const unsigned = unsignedHeaders(request);
  if (unsigned.length > 0) {
    return {
      cause: "presigned",
      problem: `The script sets ${unsigned.map(quote).join(", ")}, which has to be signed, and the URL does not show that it is.`,
      fix: "Sign the URL with the same header and value, such as ContentType or ACL, or leave the header out of the request.",
    };
  }
  if (!hasExpired(url)) return undefined;
  return {
    cause: "presigned",
    problem: `The URL expired at ${expiryOf(url)?.toISOString().replace(".000", "")}.`,
    fix: "Sign it just before it is used, or for longer. If it expired only after the browser failed, run why again with a new one.",
  };
}
