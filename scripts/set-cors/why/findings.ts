// What to tell the user about each kind of failure.
import { type CorsRule, isMethod, METHODS, tidy } from "../../../infra/cors/rule.ts";
import { quote } from "../../../infra/support/text.ts";
import { type Answer, errorField } from "../../stacks/cors/ask.ts";
import { bucketUrl } from "../../stacks/cors/bucket-url.ts";
import { allowedOrigin, answerFault, type Fault, isSimpleMethod } from "../../stacks/cors/cors-check.ts";
import { ANY_CDN, cdnOf } from "./cdn.ts";
import type { Finding } from "./finding.ts";
import type { Seen } from "./input/evidence.ts";
import { type FailingRequest, safeUrl } from "./request.ts";
import { isSigned } from "./signature.ts";
import { AWS, knownPlace } from "./stores.ts";

export const GIVE_REQUEST =
  'In the Network panel, use "Copy as cURL" on the request or export a HAR file, and give that to set-cors why.';

/** Only the code, since a store's message can repeat the signature. */
export function statusOf(answer: Answer): string {
  return `HTTP ${answer.status}${/^\w{1,60}$/.test(errorField(answer, "Code") ?? "") ? ` ${errorField(answer, "Code")}` : ""}`;
}

/** The browser's preflight may have asked for headers that the input does not name. */
function mayHaveMoreHeaders({ sent, seen, method }: FailingRequest): boolean {
  return (
    sent === undefined &&
    seen !== undefined &&
    (seen.stage === "preflight" || (seen.stage === undefined && !isSimpleMethod(method)))
  );
}

function ruleFor(request: FailingRequest): CorsRule | undefined {
  // Any site can send the origin "null".
  if (request.origin === "null") return undefined;
  return tidy({
    allowedOrigins: [request.origin],
    allowedMethods: [request.method],
    allowedHeaders: mayHaveMoreHeaders(request) ? ["*"] : request.headers,
    exposeHeaders: request.expose,
  });
}

export function noRule(request: FailingRequest, answer: Answer): Finding {
  const { url, origin, method, seen } = request;
  if (knownPlace(url)?.isServiceRoot)
    return {
      cause: "no-rule",
      problem: "The URL names no bucket, and only buckets have CORS rules.",
      fix: "Make this call, such as listing buckets, from a server.",
    };
  if (!isMethod(method))
    return {
      cause: "no-rule",
      problem: `No rule can allow ${method}: S3 allows only ${METHODS.join(", ")}.`,
      fix: "Use one of those methods.",
    };
  if (origin === "null") {
    return {
      cause: seen?.redirected ? "redirect" : "no-rule",
      problem:
        'The browser sends the origin "null", as it does after a redirect between hosts, from a file and from a sandboxed frame. No rule allows that.',
      fix: 'Request the final URL directly, from a page on http://localhost or a site. For public files, a rule for the origin "*" works too.',
    };
  }
  const cdn = cdnOf(answer);
  return {
    cause: "no-rule",
    problem: `No CORS rule allows ${method} from ${origin}.`,
    rule: ruleFor(request),
    notes: cdn && [`${cdn.name} is in front of the bucket, and may keep its old answer. ${cdn.cacheFix}`],
  };
}

export function headerNotAllowed(request: FailingRequest, refused: string[]): Finding {
  const which =
    refused.length > 0
      ? `the header ${refused.map(quote).join(" or ")}`
      : "every header, and the input does not name the request's";
  return {
    cause: "header-not-allowed",
    problem: `A rule allows ${request.method} from ${request.origin}, but not with ${which}.`,
    rule: ruleFor(request),
  };
}

export function headerNotExposed(request: FailingRequest, hidden: string[]): Finding {
  return {
    cause: "header-not-exposed",
    problem: `The request is allowed, but the script cannot read ${hidden.map(quote).join(" or ")}: the rule that answers does not expose it.`,
    rule: ruleFor(request),
  };
}

/** `preflight` shows whether the store sends Allow-Credentials to an origin that it names. Ceph never does. */
export function credentials(request: FailingRequest, { reason }: Fault, preflight: Answer): Finding {
  const canBeAllowed =
    allowedOrigin(preflight) !== request.origin || preflight.headers["access-control-allow-credentials"] === "true";
  return {
    cause: "credentials",
    problem: `The request is sent with credentials, and ${reason}.${canBeAllowed ? "" : " This store does not allow credentials under any rule."}`,
    fix: 'Send it without them, as buckets use no cookies: remove credentials: "include", withCredentials or crossorigin="use-credentials".',
    rule: canBeAllowed ? ruleFor(request) : undefined,
  };
}

export function invalidHeader({ reason }: Fault): Finding {
  return {
    cause: "invalid-header",
    problem: `Access-Control-Allow-Origin is set twice or to a list: ${reason}.`,
    fix: "Set it in one place only. A CDN or proxy that adds it must replace the bucket's header.",
  };
}

export function redirect(request: FailingRequest, answer: Answer, isPreflight: boolean): Finding {
  const { url } = request;
  const { location, "x-amz-bucket-region": region = "" } = answer.headers;
  const place = knownPlace(url);
  const target =
    place?.store === AWS && place.bucket && /^[\w-]+$/.test(region)
      ? `the bucket's own region, at ${bucketUrl(place.bucket, region)}`
      : location && URL.canParse(location, url.href)
        ? safeUrl(new URL(location, url))
        : "the bucket's own address";
  const goesOn = !isPreflight && answerFault(answer, request) === undefined;
  const effect = isPreflight
    ? "The preflight is redirected, which browsers never follow"
    : goesOn
      ? 'The request is redirected to another origin, to which the browser sends the origin "null"'
      : "The request is redirected without CORS headers for this page, so the browser stops";
  return {
    cause: "redirect",
    problem: `${effect} (${statusOf(answer)}).`,
    fix: `Send the request straight to ${target}${isSigned(url) ? " and sign the URL for that address" : ""}`,
    notes: goesOn
      ? ['It works as it is if that address allows "*". That was not asked: run why on it with --origin null.']
      : [],
  };
}

export function cachedByCdn(answer: Answer, isRuleThere: boolean): Finding {
  const cdn = cdnOf(answer) ?? ANY_CDN;
  const other = allowedOrigin(answer);
  return {
    cause: "cached",
    problem: `${cdn.name} gives an answer ${other ? `that was made for ${quote(other)}` : "without CORS headers"}. It keeps one answer for all origins, or does not forward Origin.`,
    fix: cdn.cacheFix,
    notes: isRuleThere
      ? []
      : ["The bucket's own rules cannot be seen through it. Check them with set-cors test BUCKET."],
  };
}

export const CACHED_BY_BROWSER: Finding = {
  cause: "cached",
  problem:
    "The rules allow the request. Unless they have just changed, the browser reused an answer that it had fetched without Origin, as for an <img>, which has no CORS headers and no Vary: Origin.",
  fix: 'Add crossorigin to every tag that loads this URL, or fetch it with {cache: "reload"}.',
};

export function preflightBlocked(answer: Answer): Finding {
  const cdn = cdnOf(answer) ?? ANY_CDN;
  return {
    cause: "preflight-blocked",
    problem: `The preflight does not reach a bucket's rules whole (${statusOf(answer)}). ${cdn.name} refuses OPTIONS or drops its headers, or this server is not an S3 store.`,
    fix: cdn.preflightFix,
  };
}

/** The store refuses the request itself. */
export function refused({ url, method, isMethodAssumed }: FailingRequest, answer: Answer): Finding {
  const code = errorField(answer, "Code") ?? "";
  if (isSigned(url) && /Signature|Expired|Token|AccessKey|AuthorizationQuery/.test(code)) {
    return {
      cause: "presigned",
      problem: `The store does not accept the URL's signature for a ${method} (${statusOf(answer)}).`,
      fix: `Sign it again for this method and host, with valid keys, and use it unchanged.${isMethodAssumed ? " If it is for an upload, run why again with --method PUT." : ""}`,
    };
  }
  const fix =
    code === "NoSuchBucket"
      ? "Check the bucket's name in the URL."
      : answer.status === 404
        ? "Check the object's key in the URL, including its case and encoding."
        : answer.status >= 500
          ? "Try again later, or look at the server's log."
          : isSigned(url)
            ? "Check that the signing keys may do this, and that the method and headers are those that were signed."
            : "Check that the object exists and is public, or sign its URL. S3 also answers 403 for a missing object.";
  const disguise =
    allowedOrigin(answer) === undefined ? " A browser reports an error without CORS headers as a CORS failure." : "";
  return { cause: "not-cors", problem: `The request itself fails with ${statusOf(answer)}.${disguise}`, fix };
}

export function browserPolicy(policy: Seen["policy"]): Finding {
  return policy === "mixed-content"
    ? {
        cause: "browser-policy",
        problem: "A page on https:// may not request an http:// URL.",
        fix: "Use the URL's https:// form.",
      }
    : {
        cause: "browser-policy",
        problem: "The browser does not let this page reach an address on the local network.",
        fix: "Serve the page over HTTPS and allow local network access in the site's settings, or use a public address.",
      };
}
