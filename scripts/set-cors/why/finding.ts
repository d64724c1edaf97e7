import type { CorsRule } from "../../../infra/cors/rule.ts";

export type Cause =
  | "allowed"
  | "no-rule"
  | "header-not-allowed"
  | "header-not-exposed"
  | "credentials"
  | "cached"
  | "redirect"
  | "not-cors"
  | "presigned"
  | "preflight-blocked"
  | "invalid-header"
  | "browser-policy"
  | "unreachable"
  | "unknown";

export interface Finding {
  cause: Cause;
  problem: string;
  /** What to do, apart from adding `rule`. */
  fix?: string;
  /** Merged into the bucket's rules, it removes the cause. */
  rule?: CorsRule;
  notes?: string[];
}
