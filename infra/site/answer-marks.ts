// What in Netlify's answer shows that it is no static file. The response rule and `verify` both go by these.

export interface Mark {
  /** In lower case, as is `part`. */
  header: string;
  /** What the header's value has to contain. Without it, any value counts. */
  part?: string;
}

/** An answer with one of these is for one visitor. It is never stored. */
export const PRIVATE_MARKS: Mark[] = [
  { header: "set-cookie" },
  ...["cache-control", "cdn-cache-control"].flatMap((header) =>
    ["private", "no-store"].map((part) => ({ header, part })),
  ),
];

/** An answer with one of these can change without a deploy. It is stored only under `cachePaths`. */
export const DYNAMIC_MARKS: Mark[] = [
  { header: "cache-control", part: "no-cache" },
  // Functions send it by default, and Next.js's adapter with every page. Cloudflare would not vary by it.
  { header: "netlify-vary" },
  // Only functions' answers pass through Netlify's durable cache.
  { header: "cache-status", part: "netlify durable" },
  { header: "cache-status", part: "next.js" },
];
