export const METHODS = ["GET", "HEAD", "PUT", "POST", "DELETE"] as const;

/** One S3 CORS rule. */
export interface CorsRule {
  id?: string;
  allowedOrigins: string[];
  allowedMethods: string[];
  /** Headers that the browser may send. */
  allowedHeaders?: string[];
  /** Response headers that a script may read. */
  exposeHeaders?: string[];
  maxAgeSeconds?: number;
}

export function isMethod(word: string): boolean {
  return METHODS.some((method) => method === word);
}

/** The rule without empty lists and unset fields, which S3 leaves out too. */
export function tidy({
  id,
  allowedOrigins,
  allowedMethods,
  allowedHeaders,
  exposeHeaders,
  maxAgeSeconds,
}: CorsRule): CorsRule {
  return {
    ...(id && { id }),
    allowedOrigins,
    allowedMethods,
    ...(allowedHeaders?.length && { allowedHeaders }),
    ...(exposeHeaders?.length && { exposeHeaders }),
    ...(maxAgeSeconds !== undefined && { maxAgeSeconds }),
  };
}

export const lowerCased = (names: string[] = []): string[] => names.map((name) => name.toLowerCase());

/** Equal for rules that say the same. Stores sort lists, merge repeats and change the case of header names. */
export function fingerprint(rule: CorsRule): string {
  const lists = [
    rule.allowedOrigins,
    rule.allowedMethods,
    lowerCased(rule.allowedHeaders),
    lowerCased(rule.exposeHeaders),
  ];
  return JSON.stringify([rule.id, rule.maxAgeSeconds, lists.map((items) => [...new Set(items)].sort())]);
}

export function sameRules(a: CorsRule[], b: CorsRule[]): boolean {
  return a.map(fingerprint).join() === b.map(fingerprint).join();
}

/** S3 answers `*` for such a rule, which browsers refuse for a request with cookies. */
export const refusesCredentials = (rule: CorsRule): boolean => rule.allowedOrigins.includes("*");

export const isWrite = (method: string): boolean => ["PUT", "POST", "DELETE"].includes(method);

export const isAnySite = (origin: string): boolean => /^(https?:\/\/|http)?\*$/.test(origin);
