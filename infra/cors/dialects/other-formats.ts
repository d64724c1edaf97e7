// Names what people give in place of rules. It is asked only about text that could not be read.

const RULE_FIELD = /allowed[-_]?(origin|method|operation)/i;

/** Whether text has the field names of a rule, in any dialect. */
export function mentionsRules(text: string): boolean {
  return (
    RULE_FIELD.test(text) || (/(?<![\w-])origins?["']?[:>]/i.test(text) && /(?<![\w-])methods?["']?[:>]/i.test(text))
  );
}

const HAR = /^[^\w{]*\{\s*"log"\s*:\s*\{/;
const COPIED_REQUEST = /^[^\w#/]*(curl(\.exe)?\s|(await )?fetch\()/;
const CONSOLE_MESSAGE =
  /blocked by CORS policy|Cross-Origin Request Blocked|\(Reason: CORS|not allowed by Access-Control-|due to access control checks|Preflight response is not successful|Cross-origin redirection|Refused to get unsafe header|'Access-Control-Allow-Origin' header|wildcard in Access-Control-Allow-Origin/i;

const POLICY = /\bEffect\\?["']?\s*:\s*\\?["']?(Allow|Deny)\b/;
const CLI_TEXT = /^(CORSRULES|ALLOWEDMETHODS|ALLOWEDORIGINS)([ \t]|$)|^\| +GetBucketCors +\|/m;
const HCL_BLOCK =
  /^[ \t+~-]*((resource|data|module|variable|dynamic)[ \t]+"|(locals|terraform|cors|cors_rules?)[ \t]*\{)/m;
const HCL_FIELD = /\b(allowed_origins|allowed_methods)"?[ \t]+=[ \t]|^[ \t]*cors_rule[ \t]*=/m;
const PROGRAM =
  /^#!|^[ \t]*((import|export|const|let|var|def|class|function|await|new|package|using) [\w{[*("]|from [\w.]+ import )/m;
const STATEMENT = /^[ \t]*([\w.$]+(\(|[ \t]*=[^=])|(\$ )?(aws|gcloud|gsutil|s3cmd|wrangler|npx|cat|echo) )/m;
/** These YAML files may hold programs of their own. */
const TEMPLATE = /^(Resources|resources|- name|- hosts):/m;
const PROSE_UNDER_HEADING = /^#{1,6} .*\n\n[A-Z]\w* \w+ \w/m;

export function describeEvidence(text: string): string | undefined {
  const advice = "not CORS rules. To find out why the request was blocked, give it to `set-cors why`.";
  if (HAR.test(text)) return `It is a browser's HAR file, ${advice}`;
  if (RULE_FIELD.test(text)) return undefined;
  if (COPIED_REQUEST.test(text)) return `It is a request copied from a browser, ${advice}`;
  return CONSOLE_MESSAGE.test(text) ? `It is a message from a browser's console, ${advice}` : undefined;
}

function describeProgram(text: string): string | undefined {
  const hcl =
    "It is Terraform's HCL, which is not read here. Give the output of `terraform show -json`, or write the rules as JSON or YAML, with the same names.";
  const source =
    "It is source code, which is never run here. Copy only the list of rules, from [ to ], with any variables written out.";
  if (HCL_BLOCK.test(text)) return hcl;
  if (PROGRAM.test(text)) return source;
  if (HCL_FIELD.test(text)) return hcl;
  return STATEMENT.test(text) ? source : undefined;
}

export function describeOtherFormat(text: string): string | undefined {
  const description = describeEvidence(text) ?? (TEMPLATE.test(text) ? undefined : describeProgram(text));
  if (description) return description;
  if (CLI_TEXT.test(text))
    return "It is the AWS CLI's text or table output. Run that command again with --output json, or run `set-cors get BUCKET`.";
  if (POLICY.test(text) && !mentionsRules(text) && !TEMPLATE.test(text))
    return 'It is a bucket policy or an IAM policy, which says who has access. CORS rules are a separate setting, and look like {"AllowedOrigins": ["https://example.com"], "AllowedMethods": ["GET"]}.';
  return PROSE_UNDER_HEADING.test(text)
    ? "It is Markdown with no rules in a fenced code block. Copy the rules into a file of their own."
    : undefined;
}
