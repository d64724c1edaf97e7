// An error is what S3 would refuse. A warning is what it would store, but can never match or is dangerous.
import { isPlainAscii } from "../support/ascii.ts";
import { quote } from "../support/text.ts";
import { hidesExposed, takenBy } from "./coverage.ts";
import { toXml } from "./dialects/render.ts";
import { isHeaderName, isRequestHeader, isResponseHeader } from "./headers.ts";
import { originFaults } from "./origin.ts";
import { fits } from "./pattern.ts";
import { type CorsRule, isAnySite, isMethod, isWrite, lowerCased, METHODS } from "./rule.ts";
import { strangersIn } from "./shared-hosts.ts";
import { looksLikeVariable } from "./variables.ts";

export interface LintFinding {
  level: "error" | "warning";
  /** Counted from 1. Absent for a finding about the rules as a whole. */
  rule?: number;
  message: string;
  corrected?: string;
  /** Only for an error in one of these lists. */
  list?: "headers" | "expose";
}

const MAX_RULES = 100;
const MAX_BYTES = 64 * 1024;

const error = (message: string, list?: LintFinding["list"]): LintFinding => ({ level: "error", message, list });
const warning = (message: string): LintFinding => ({ level: "warning", message });
const correction = (message: string, corrected: string): LintFinding => ({
  ...warning(`${message}. Use ${quote(corrected)}.`),
  corrected,
});
const starCount = (value: string): number => value.split("*").length - 1;

export function lint(rules: CorsRule[]): LintFinding[] {
  const oversize = limitErrors(rules);
  if (oversize.length > 0) return oversize;
  return rules.flatMap((rule, index) =>
    [
      ...shapeFindings(rule, rules),
      ...rule.allowedOrigins.flatMap(originFindings),
      ...methodFindings(rule),
      ...uploadFindings(rule, rules),
      ...headerFindings(rule),
      ...orderFindings(rule, rules.slice(0, index)),
    ].map((finding) => ({ ...finding, rule: index + 1 })),
  );
}

export function describeFinding({ rule, message }: LintFinding): string {
  return rule === undefined ? message : `rule ${rule}: ${message}`;
}

export function limitErrors(rules: CorsRule[]): LintFinding[] {
  if (rules.length === 0)
    return [error("There are no rules, and S3 refuses an empty list. `set-cors delete` clears a bucket.")];
  if (rules.length > MAX_RULES)
    return [
      error(
        `There are ${rules.length} rules, and S3 takes ${MAX_RULES}. Put origins that need the same into one rule.`,
      ),
    ];
  const bytes = Buffer.byteLength(toXml(rules).replace(/\n */g, ""));
  return bytes > MAX_BYTES
    ? [error(`The rules are ${bytes} bytes of XML, and S3 takes ${MAX_BYTES}. Use * to cover several origins.`)]
    : [];
}

function shapeFindings(rule: CorsRule, rules: CorsRule[]): LintFinding[] {
  const findings: LintFinding[] = [];
  const { id = "", allowedOrigins, allowedMethods, maxAgeSeconds = 0 } = rule;
  const isSplit =
    rules.some((other) => other.allowedOrigins.length === 0) &&
    rules.some((other) => other.allowedMethods.length === 0);
  const join = isSplit && rules.length > 1 ? " Rules never combine: join these into one." : "";
  if (allowedOrigins.length === 0)
    findings.push(error(`has no AllowedOrigins. Add one, such as "https://example.com".${join}`));
  if (allowedMethods.length === 0) findings.push(error(`has no AllowedMethods. Add one, such as "GET".${join}`));
  if (id.length > 255) findings.push(error(`its ID is ${id.length} characters long. Shorten it to 255.`));
  if (id && rules.find((other) => other.id === id) !== rule)
    findings.push(warning(`an earlier rule has the ID ${quote(id)} too. Rename one.`));
  if (Math.abs(maxAgeSeconds) >= 2 ** 31)
    findings.push(error(`MaxAgeSeconds ${maxAgeSeconds} is too large. Browsers keep 86400 at most.`));
  else if (maxAgeSeconds < 0) findings.push(correction(`MaxAgeSeconds ${maxAgeSeconds} is negative`, "0"));
  for (const value of [id, ...allowedOrigins, ...(rule.allowedHeaders ?? []), ...(rule.exposeHeaders ?? [])]) {
    if (/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u.test(value)) {
      findings.push(error(`${quote(value)} holds a character that XML cannot carry. Remove it.`));
    }
  }
  return findings;
}

function originFindings(origin: string): LintFinding[] {
  const subject = `origin ${quote(origin)}`;
  if (starCount(origin) > 1) return [error(`${subject} has more than one *. Keep one, or list the origins.`)];
  if (origin.trim() === "") return [warning(`${subject} is empty and never matches. Remove it.`)];
  if (origin === "null")
    return [warning(`${subject} is one that any site can send from a sandboxed frame. Remove it.`)];
  if (looksLikeVariable(origin))
    return [warning(`${subject} is a variable or placeholder, and never matches. Write the origin out.`)];
  if (/^\^|\\\.|\/\.[*+]|\(.*\|/.test(origin.slice(0, 300)))
    return [
      warning(`${subject} is a regular expression, and S3 knows only *. Write it as in "https://*.example.com".`),
    ];
  if (/[\s,|]|;http/.test(origin.trim()))
    return [warning(`${subject} is one value and never matches. List each origin by itself.`)];
  const visible = isPlainAscii(origin) ? origin : origin.replace(/\p{Cf}/gu, "");
  if (visible !== origin)
    return [correction(`${subject} holds an invisible character`, originFaults(visible).corrected)];
  if (/[${}<>"'“”‘’]/.test(origin) || (!isPlainAscii(origin) && /\p{C}/u.test(origin.trim())))
    return [warning(`${subject} holds a placeholder or stray character, and never matches. Write the origin out.`)];
  const { faults, corrected } = originFaults(origin);
  const strangers = strangersIn(corrected);
  return [
    ...(faults.length > 0 ? [correction(`${subject} ${faults.join(" and ")}`, corrected)] : []),
    ...(strangers ? [warning(`${subject} ${strangers}. List your own hosts, or use * under a domain of yours.`)] : []),
  ];
}

function methodFindings({ allowedMethods, allowedOrigins }: CorsRule): LintFinding[] {
  const findings = allowedMethods
    .filter((method) => !isMethod(method))
    .map((method) =>
      error(
        `method ${quote(method)} is not one of ${METHODS.join(", ")}. List those you need; OPTIONS is never needed, as S3 answers preflights itself.`,
      ),
    );
  const writes = allowedMethods.filter(isWrite);
  const anySite = allowedOrigins.find(isAnySite);
  if (anySite && writes.length > 0) {
    findings.push(
      warning(
        `origin ${quote(anySite)} lets any site send ${writes.join(", ")}. Name your sites, as in "https://example.com".`,
      ),
    );
  }
  return findings;
}

/** Only PUT needs these. POST alone is a form upload, which sends no header of its own and has no parts. */
function uploadFindings({ allowedOrigins, allowedMethods, exposeHeaders }: CorsRule, rules: CorsRule[]): LintFinding[] {
  if (!allowedMethods.includes("PUT") || allowedOrigins.length === 0) return [];
  // Each request finds its own rule, so another one may allow it.
  const isAllowed = (method: string, allowedHeaders: string[] = []): boolean =>
    takenBy(rules, { allowedOrigins, allowedMethods: [method], allowedHeaders }).length > 0;
  const checks: [isMet: boolean, message: string, corrected: string][] = [
    [
      isAllowed("POST"),
      "allows PUT without POST, so large uploads fail: a multipart upload starts with POST. Add POST.",
      "POST",
    ],
    [
      lowerCased(exposeHeaders).includes("etag"),
      'allows uploads without exposing ETag, which multipart uploads read. Add "ETag" to ExposeHeaders.',
      "ETag",
    ],
    [
      isAllowed("PUT", ["content-type"]),
      'allows PUT without the header Content-Type, which a browser sends with a file. Add "Content-Type" or "*" to AllowedHeaders.',
      "Content-Type",
    ],
  ];
  return checks.filter(([isMet]) => !isMet).map(([, message, corrected]) => ({ ...warning(message), corrected }));
}

function headerFindings({ allowedHeaders = [], exposeHeaders = [] }: CorsRule): LintFinding[] {
  const notAName = (header: string): LintFinding =>
    warning(`${quote(header)} is not a header's name. List each name by itself, without a value.`);
  const [allowed, exposed] = [lowerCased(allowedHeaders), new Set(lowerCased(exposeHeaders))];
  return [
    ...allowedHeaders.flatMap((header) => {
      if (starCount(header) > 1) return [error(`header ${quote(header)} has more than one *. Keep one.`, "headers")];
      if (!isHeaderName(header)) return [notAName(header)];
      const advice =
        /^access-control-/i.test(header) || exposed.has(header.toLowerCase())
          ? "Remove it"
          : "Move it to ExposeHeaders";
      return isResponseHeader(header)
        ? [warning(`${quote(header)} is a response header, and AllowedHeaders is for requests. ${advice}.`)]
        : [];
    }),
    ...exposeHeaders.flatMap((header) => {
      if (header.includes("*"))
        return [
          error(
            `S3 refuses ${quote(header)} in ExposeHeaders. Name each header, such as "ETag" and "Content-Range".`,
            "expose",
          ),
        ];
      if (isRequestHeader(header) && !allowed.some((pattern) => fits(pattern, header.toLowerCase())))
        return [
          warning(
            `${quote(header)} is a request header, and ExposeHeaders is for responses. Move it to AllowedHeaders.`,
          ),
        ];
      return isHeaderName(header) ? [] : [notAName(header)];
    }),
  ];
}

function orderFindings(rule: CorsRule, earlier: CorsRule[]): LintFinding[] {
  const takers = takenBy(earlier, rule).map((index) => index + 1);
  if (takers.length > 0)
    return [warning(`is shadowed: rule ${takers.join(" or ")} matches every request first. Move it up or remove it.`)];
  const hider = hidesExposed(earlier, rule);
  return hider === undefined
    ? []
    : [warning(`rule ${hider + 1} answers some of its requests first, without its ExposeHeaders. Move it up.`)];
}
