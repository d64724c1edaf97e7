// How S3 answers a preflight: the first rule whose origin, method and headers all fit. Rules never combine.
import { printable, quote } from "../support/text.ts";
import { originFaults } from "./origin.ts";
import { fits } from "./pattern.ts";
import { type CorsRule, isAnySite, isMethod, isWrite, lowerCased, METHODS, refusesCredentials } from "./rule.ts";

export interface CorsRequest {
  origin: string;
  method: string;
  headers: string[];
  /** Response headers that the script reads. */
  expose?: string[];
  /** Sent with cookies. */
  credentials?: boolean;
}

/** What a rule would need in order to allow a request. */
export interface Missing {
  origin?: string;
  method?: string;
  headers: string[];
}

export interface Verdict {
  allowed: boolean;
  /** The rule that matches, counted from 1. */
  rule?: number;
  /** Why each rule before it, or every rule, does not. */
  misses: { rule: number; reasons: string[] }[];
  /** The smallest change that would allow the request. */
  fix?: string;
}

export function describeRequest({ origin, method, headers, expose = [], credentials }: CorsRequest): string {
  const sent = [...headers, ...(credentials ? ["credentials"] : [])];
  const parts = [
    `${method} from ${origin}`,
    sent.length > 0 && ` with ${sent.join(", ")}`,
    expose.length > 0 && `, reading ${expose.join(", ")}`,
  ];
  return printable(parts.filter(Boolean).join(""));
}

function missingFrom(rule: CorsRule, { origin, method, headers }: CorsRequest): Missing {
  const allowedHeaders = lowerCased(rule.allowedHeaders);
  return {
    origin: rule.allowedOrigins.some((pattern) => fits(pattern, origin)) ? undefined : origin,
    method: rule.allowedMethods.includes(method) ? undefined : method,
    headers: lowerCased(headers).filter((header) => !allowedHeaders.some((pattern) => fits(pattern, header))),
  };
}

function additions({ origin, method, headers }: Missing): string[] {
  return [
    ...(origin === undefined ? [] : [`origin ${quote(origin)}`]),
    ...(method === undefined ? [] : [`method ${printable(method)}`]),
    ...headers.map((header) => `header ${quote(header)}`),
  ];
}

export function judge(rules: CorsRule[], request: CorsRequest): Verdict {
  const gaps = rules.map((rule) => additions(missingFrom(rule, request)));
  const match = gaps.findIndex((gap) => gap.length === 0);
  const misses = gaps
    .slice(0, match < 0 ? undefined : match)
    .map((gap, index) => ({ rule: index + 1, reasons: gap.map((item) => `does not allow ${item}`) }));
  if (match < 0) return { allowed: false, misses, fix: smallestChange(rules, request) };
  // The real request is matched without its headers, so an earlier rule may answer it.
  const answering = rules.findIndex((rule) => additions(missingFrom(rule, { ...request, headers: [] })).length === 0);
  const fix = credentialsFix(rules, [answering, match], request) ?? exposeFix(rules, answering, request);
  return { allowed: fix === undefined, rule: match + 1, misses, ...(fix && { fix }) };
}

function credentialsFix(rules: CorsRule[], used: number[], { credentials, origin }: CorsRequest): string | undefined {
  const index = credentials ? rules.findIndex((rule, at) => used.includes(at) && refusesCredentials(rule)) : -1;
  if (index < 0) return undefined;
  return `Rule ${index + 1} has the origin "*", which browsers refuse with credentials. Put a rule for ${quote(origin)} before it, or send no credentials.`;
}

function exposeFix(rules: CorsRule[], answering: number, { expose = [] }: CorsRequest): string | undefined {
  const hidden = hiddenFromScripts(expose, rules[answering]?.exposeHeaders ?? []);
  if (hidden.length === 0) return undefined;
  return `In rule ${answering + 1}, which answers the request, expose ${hidden.map(quote).join(" and ")}.`;
}

const ALWAYS_EXPOSED = /^(cache-control|content-(language|length|type)|expires|last-modified|pragma)$/i;

/** Those of `wanted` that a script cannot read from an answer that exposes `exposed`. */
export function hiddenFromScripts(wanted: string[], exposed: string[]): string[] {
  return wanted.filter((name) => !ALWAYS_EXPOSED.test(name) && !lowerCased(exposed).includes(name.toLowerCase()));
}

function smallestChange(rules: CorsRule[], request: CorsRequest): string {
  if (request.method === "OPTIONS") return "Test the method of the real request. OPTIONS is the preflight itself.";
  if (!isMethod(request.method)) return `No rule can allow it: S3 allows only ${METHODS.join(", ")}.`;
  const asSent = originFaults(request.origin).corrected;
  if (
    asSent !== request.origin &&
    rules.some((rule) => additions(missingFrom(rule, { ...request, origin: asSent })).length === 0)
  ) {
    return `No change is needed if the browser sends ${quote(asSent)}, as browsers do. Test that origin.`;
  }
  const changes = rules.map((rule, index) => {
    const missing = missingFrom(rule, request);
    const typo = rule.allowedOrigins.find((origin) => fits(originFaults(origin).corrected, request.origin));
    const mend = missing.origin !== undefined && typo !== undefined;
    const toAdd = additions(mend ? { ...missing, origin: undefined } : missing);
    const steps = [
      ...(mend ? [`change origin ${quote(typo)} to ${quote(originFaults(typo).corrected)}`] : []),
      ...(toAdd.length > 0 ? [`add ${toAdd.join(" and ")}`] : []),
    ];
    // No change may let anyone write who did not ask to.
    const opensWrites = isWrite(request.method)
      ? missing.method !== undefined && rule.allowedOrigins.some(isAnySite)
      : missing.origin !== undefined && !mend && rule.allowedMethods.some(isWrite);
    const unrelated = missing.origin !== undefined && missing.method !== undefined && !mend;
    return {
      text: `In rule ${index + 1}, ${steps.join(", and ")}.`,
      size: toAdd.length + (mend ? 0.5 : 0),
      unfit: opensWrites || unrelated,
    };
  });
  const [best] = changes.filter(({ unfit }) => !unfit).sort((a, b) => a.size - b.size);
  return best?.text ?? `Add a rule with ${additions(request).join(" and ")}.`;
}
