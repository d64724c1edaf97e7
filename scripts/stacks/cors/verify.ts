import { z } from "zod";
import { command } from "../../../infra/problems/commands.ts";
import { say } from "../../../infra/problems/message.ts";
import { printable } from "../../../infra/support/text.ts";
import type { Check } from "../../support/checks.ts";
import { bucketUrl } from "./bucket-url.ts";
import { preflight } from "./preflight.ts";

const strings = z.array(z.string());
const corsOutputs = z.object({
  bucket: z.string(),
  region: z.string(),
  rules: z.array(z.object({ allowedOrigins: strings, allowedMethods: strings, allowedHeaders: strings.default([]) })),
});

/** Something that fits the pattern. A digit is at home in a host name, a port and a header's name. */
const sample = (pattern: string): string => pattern.replace("*", "1");

export function checks(outputs: unknown): Check[] {
  const { bucket, region, rules } = corsOutputs.parse(outputs);
  const endpoint = (process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL || undefined)?.replace(/\/$/, "");
  return rules.map(({ allowedOrigins, allowedMethods, allowedHeaders }, index) => {
    const origins = allowedOrigins.map((origin) => (origin === "*" ? "https://example.com" : sample(origin)));
    const requests = [
      ...allowedMethods.map((method) => ({ origin: origins[0] ?? "", method })),
      ...origins.slice(1).map((origin) => ({ origin, method: allowedMethods[0] ?? "" })),
    ];
    return {
      name: `rule ${index + 1} passes preflights`,
      fix: say`A change can take a minute to apply. If \`set-cors get ${bucket}\` shows other rules, run: ${command.upRefresh}`,
      async run() {
        for (const request of requests) {
          const { reason } = await preflight(bucketUrl(bucket, region, endpoint), {
            ...request,
            headers: allowedHeaders.map(sample),
          });
          if (reason) throw new Error(`${request.method} from ${printable(request.origin)}: ${reason}`);
        }
      },
    };
  });
}
