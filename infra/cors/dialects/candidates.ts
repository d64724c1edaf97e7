// The places in a parsed document that hold rules, from a single rule up to a whole template or state file.
import { isRecord } from "../../support/records.ts";
import { fingerprint } from "../rule.ts";
import { hasPlaceholder } from "../variables.ts";
import { fold, isRuleKey, readRule } from "./fields.ts";
import { isIntrinsic } from "./unresolved.ts";

export interface Candidate {
  path: string[];
  value: unknown;
  /** The record that holds it. */
  holder?: Record<string, unknown>;
}

const WRAPPER = /^(cors|corsconfig|corsconfiguration|rules|result)$/;
const ANSIBLE_MODULE = /(^|\.)(aws_)?s3_cors$/;
/** Terraform's JSON also has the shape of the rules in these, or their earlier values. */
const TERRAFORM_ECHO =
  /^(sensitive_values|outputs|variables|configuration|prior_state|resource_changes|resource_drift|output_changes)$/;

export const isRule = (value: unknown): boolean => isRecord(value) && Object.keys(value).some(isRuleKey);

const isReference = (value: unknown): boolean =>
  typeof value === "string" ? hasPlaceholder(value) : isRecord(value) && Object.keys(value).some(isIntrinsic);

function candidatesIn(value: unknown, path: string[], holder?: Record<string, unknown>): Candidate[] {
  const key = fold(path.at(-1) ?? "");
  const here = [{ path, value, holder }];
  // Deeper in a template, only these names are S3's: CloudFront and API Gateway have origins and methods too.
  if (/^corsrules?$/.test(key)) return here;
  if (key === "corsconfiguration" && isReference(value)) return here;
  if (key === "cors" && Array.isArray(value) && value.some(isRule)) return here;
  if (key === "rules" && ANSIBLE_MODULE.test(path.at(-2) ?? "")) return holder?.state === "absent" ? [] : here;
  const inner = typeof value === "object" && value !== null ? Object.entries(value) : [];
  const deeper = inner.flatMap(([name, child]) =>
    candidatesIn(child, [...path, name], isRecord(value) ? value : undefined),
  );
  const atTop = path.every((name) => WRAPPER.test(fold(name)));
  if (!atTop) return deeper;
  if (Array.isArray(value)) return deeper.length === 0 || value.some(isRule) ? here : deeper;
  return deeper.length === 0 && (isRule(value) || (value === "" && path.length > 0)) ? here : deeper;
}

/** Terraform's copy on the bucket has no IDs and its own order, and an unset max age may be 0. */
function contentOf({ value }: Candidate): string {
  const rules = [value].flat().map((rule, index) => readRule(rule, index + 1, () => {}));
  return rules
    .map((rule) => fingerprint({ ...rule, id: undefined, maxAgeSeconds: rule.maxAgeSeconds ?? 0 }))
    .sort()
    .join();
}

/** A state file has a bucket's rules both on the bucket and on its CORS resource. */
function areCopies(candidates: Candidate[]): boolean {
  const buckets = new Set(candidates.map(({ holder }) => holder?.bucket));
  return buckets.size === 1 && typeof [...buckets][0] === "string" && new Set(candidates.map(contentOf)).size === 1;
}

const hasIds = ({ value }: Candidate): boolean => [value].flat().some((rule) => isRecord(rule) && Boolean(rule.id));

/** Each set of rules once. Empty ones count only if there is no other. */
export function setsOfRulesIn(document: unknown): Candidate[] {
  const all = candidatesIn(document, []);
  if (all.length < 2) return all;
  const isTerraform = isRecord(document) && ("terraform_version" in document || "format_version" in document);
  const names = new Set(all.map(({ path }) => path.at(-1)));
  const real = all.filter(({ path, value }) => {
    if (value === null || (Array.isArray(value) && value.length === 0)) return false;
    // An Ansible task may only pass on the variable that holds the rules.
    if (typeof value === "string") return !names.has(/^\{\{ *(cors\w+) *\}\}$/.exec(value)?.[1] ?? "");
    return !(isTerraform && path.some((name) => TERRAFORM_ECHO.test(name)));
  });
  if (real.length === 0) return all.slice(0, 1);
  return real.length > 1 && areCopies(real) ? [...real.filter(hasIds), ...real].slice(0, 1) : real;
}
