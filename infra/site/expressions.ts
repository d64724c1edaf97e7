// The conditions of a site's rules. They use only what Cloudflare's free plan has, so no `matches`.
import { DYNAMIC_MARKS, type Mark, PRIVATE_MARKS } from "./answer-marks.ts";

export const MAX_EXPRESSION_LENGTH = 4096;

export const ALWAYS_BYPASSED_PATHS = ["/.netlify/", "/.well-known/acme-challenge/"];

/** The login of Netlify's role-based access. */
const LOGIN_COOKIE = "nf_jwt";
/** Next.js's draft mode and skew protection: they ask for another version than the published one. */
const VERSION_COOKIES = ["__prerender_bypass", "__next_preview_data", "__vdpl"];
const VERSION_HEADERS = ["x-netlify-deploy-id", "x-deployment-id"];

export interface Selection {
  hosts: string[];
  bypassPaths: string[];
  bypassCookies: string[];
  cachePaths: string[];
}

const literal = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;
const setOf = (texts: string[]): string => `{${texts.map(literal).join(" ")}}`;
const anyOf = (terms: string[]): string => `(${terms.join(" or ")})`;

const startsWith = (prefix: string): string => `starts_with(http.request.uri.path, ${literal(prefix)})`;
const hasCookie = (name: string): string => `http.cookie contains ${literal(name)}`;
const hasHeader = (name: string): string => `any(http.request.headers[${literal(name)}][*] ne "")`;

/** Netlify routes /admin as it does /admin/. */
export const slashless = (prefixes: string[]): string[] =>
  prefixes.filter((prefix) => /.\/$/.test(prefix)).map((prefix) => prefix.slice(0, -1));

const isSlashless = (prefixes: string[]): string[] =>
  slashless(prefixes).length > 0 ? [`http.request.uri.path in ${setOf(slashless(prefixes))}`] : [];

const bears = ({ header, part }: Mark): string =>
  part
    ? `any(lower(http.response.headers[${literal(header)}][*])[*] contains ${literal(part)})`
    : `any(lower(http.response.headers.names[*])[*] eq ${literal(header)})`;

const onHosts = (hosts: string[]): string => `http.host in ${setOf(hosts)}`;

/** The hosts that one of a site's expressions is for. */
export const hostsIn = (expression = ""): string[] =>
  /^http\.host in \{([^}]*)\}/.exec(expression)?.[1]?.match(/[^" ]+/g) ?? [];

/** Cache rules add up, so `cache` leaves out what is bypassed. Its rewriting of Accept would otherwise reach it. */
export function requestExpressions({
  hosts,
  bypassPaths,
  bypassCookies,
}: Omit<Selection, "cachePaths">): Record<"cache" | "bypass", string> {
  const paths = [...ALWAYS_BYPASSED_PATHS, ...bypassPaths];
  const listed = [
    ...paths.map(startsWith),
    hasHeader("authorization"),
    ...[LOGIN_COOKIE, ...bypassCookies].map(hasCookie),
  ];
  const implied = [...isSlashless(paths), ...VERSION_COOKIES.map(hasCookie), ...VERSION_HEADERS.map(hasHeader)];
  const expressions = (excluded: string[], bypassed: string[]): Record<"cache" | "bypass", string> => ({
    cache: `${onHosts(hosts)} and not ${anyOf(excluded)}`,
    bypass: `${onHosts(hosts)} and ${anyOf(bypassed)}`,
  });
  const all = [...listed, ...implied];
  const whole = expressions(all, all);
  // Lists that nearly fill a rule still fit if each rule takes a part.
  return whole.cache.length <= MAX_EXPRESSION_LENGTH ? whole : expressions(implied, listed);
}

/** Cloudflare follows the origin's cache headers for any answer that matches, so no static file may match. */
export function responseExpression({ hosts, cachePaths }: Pick<Selection, "hosts" | "cachePaths">): string {
  const dynamic = DYNAMIC_MARKS.map(bears);
  const optedIn = [...cachePaths.map(startsWith), ...isSlashless(cachePaths)];
  const unlessOptedIn = optedIn.length > 0 ? [`(${anyOf(dynamic)} and not ${anyOf(optedIn)})`] : dynamic;
  return `${onHosts(hosts)} and ${anyOf([...PRIVATE_MARKS.map(bears), ...unlessOptedIn])}`;
}
