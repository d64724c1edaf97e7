import fc from "fast-check";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import * as json from "../../../infra/cors/dialects/json.ts";
import { readRules } from "../../../infra/cors/dialects/read.ts";
import { FORMATS, render, toApi } from "../../../infra/cors/dialects/render.ts";
import { RulesError, rulesText } from "../../../infra/cors/dialects/syntax.ts";
import * as xml from "../../../infra/cors/dialects/xml.ts";
import * as yaml from "../../../infra/cors/dialects/yaml.ts";
import { METHODS, tidy } from "../../../infra/cors/rule.ts";
import { looksLikeVariable } from "../../../infra/cors/variables.ts";

const readAll = (content) =>
  readRules(rulesText(Buffer.from(content)), { json: () => json, yaml: () => yaml, xml: () => xml });
const read = (content) => readAll(content).rules;

const O = "https://example.com";
const BARE = { allowedOrigins: [O], allowedMethods: ["GET"] };
const FULL = { id: "007", ...BARE, allowedHeaders: ["x-a"], exposeHeaders: ["ETag"], maxAgeSeconds: 60 };
const API = `{"ID":"007","AllowedOrigins":["${O}"],"AllowedMethods":["GET"],"AllowedHeaders":["x-a"],"ExposeHeaders":["ETag"],"MaxAgeSeconds":60}`;
const XML_RULE = `<CORSRule><MaxAgeSeconds>60</MaxAgeSeconds><AllowedMethod> GET </AllowedMethod><ID>007</ID><AllowedOrigin>${O}</AllowedOrigin><AllowedHeader>x-a</AllowedHeader><ExposeHeader>ETag</ExposeHeader></CORSRule>`;
const bucket = (name, origin = O) => `  ${name}:
    Type: AWS::S3::Bucket
    Properties:
      BucketName: !Sub "\${AWS::StackName}-x"
      CorsConfiguration:
        CorsRules:
          - { Id: 007, AllowedOrigins: [${origin}], AllowedMethods: [GET], AllowedHeaders: [x-a], ExposedHeaders: [ETag], MaxAge: "60" }
`;
const OTHER_SERVICES = `functions:
  api: { events: [{ http: { method: get, cors: { origin: "*" } } }] }
Resources:
  Cdn: { Properties: { Origins: [a], DefaultCacheBehavior: { AllowedMethods: [GET] } } }
  Api: { Properties: { CorsConfiguration: { AllowOrigins: ["*"] } } }
`;

test.each([
  ["the console's array", `[${API}]`],
  ["one rule", API],
  ["the CLI's wrapper", `{"CORSRules":[${API}]}`],
  ["the SDK's input", `{"Bucket":"b","CORSConfiguration":{"CORSRules":[${API}]}}`],
  ["wrangler's wrapper around AWS's names", `{"rules":[${API}]}`],
  [
    "XML with a comment, prolog and namespace",
    `\n<!-- c -->\n<?xml version="1.0"?><CORSConfiguration xmlns="x">${XML_RULE}</CORSConfiguration>`,
  ],
  ["one XML rule", XML_RULE],
  [
    "XML's names in JSON",
    `{"CORSRule":{"ID":"007","AllowedOrigin":"${O}","AllowedMethod":"get","AllowedHeader":"x-a","ExposeHeader":["ETag"],"MaxAgeSeconds":"60"}}`,
  ],
  ["a template among other services", OTHER_SERVICES + bucket("Uploads")],
  [
    "CDK, copied from code",
    `[{ id: '007', allowedOrigins: [ // it's prod\n'${O}'], allowedMethods: ['GET'], allowedHeaders: ['x-a'], exposedHeaders: ['ETag'], maxAge: 60, }]`,
  ],
  ["Pulumi", JSON.stringify({ bucket: "b", corsRules: [FULL] })],
  [
    "Terraform's names",
    `cors_rule:\n- {id: 007, allowed_origins: [${O}], allowed_methods: [GET], allowed_headers: [x-a], expose_headers: [ETag], max_age_seconds: 60}`,
  ],
  [
    "wrangler",
    `{"rules":[{"id":"007","allowed":{"origins":["${O}"],"methods":["GET"],"headers":["x-a"]},"exposeHeaders":["ETag"],"maxAgeSeconds":60}]}`,
  ],
  [
    "B2",
    JSON.stringify([
      {
        ...FULL,
        id: undefined,
        allowedMethods: undefined,
        corsRuleName: "007",
        allowedOperations: ["s3_get", "b2_upload_file"],
      },
    ]),
  ],
  ["comments and trailing commas", `// c\n[${API.replace("}", ",/* c */}")},]`],
  ["a BOM and CRLF", `\ufeff[\r\n${API}\r\n]\r\n`],
  ["UTF-16", Buffer.from(`\ufeff${XML_RULE}`, "utf16le")],
  ["big-endian UTF-16 without a BOM", Buffer.from(API, "utf16le").swap16()],
  ["a Markdown fence", `\`\`\`json\n${API}\n\`\`\``],
  ["YAML in flow style", `[${API.replaceAll('"', "").replace(/:(?!\/)/g, ": ")}]`],
  ["a YAML merge", `base: &b {x: 1}\nCORSRules:\n- <<: ${API}`],
])("reads %s", (_name, content) => {
  expect(read(content)).toEqual([FULL]);
});

test.each([
  `[{"origin":["${O}"],"method":["GET","OPTIONS"],"responseHeader":["Content-Type"],"maxAgeSeconds":60}]`,
  `<CorsConfig><Cors><Origins><Origin>${O}</Origin></Origins><Methods><Method>GET</Method><Method>OPTIONS</Method></Methods><ResponseHeaders><ResponseHeader>Content-Type</ResponseHeader></ResponseHeaders><MaxAgeSec>60</MaxAgeSec></Cors></CorsConfig>`,
])("reads Google's dialect, and says what it leaves out", (content) => {
  expect(readAll(content)).toMatchObject({
    rules: [{ ...BARE, allowedHeaders: ["Content-Type"], exposeHeaders: ["Content-Type"], maxAgeSeconds: 60 }],
    notes: [{ message: expect.stringContaining("OPTIONS") }],
  });
});

const bomb = Array.from({ length: 12 }, (_, n) => `a${n}: &a${n} [${Array(9).fill(n ? `*a${n - 1}` : "x")}]`).join(
  "\n",
);

test.each([
  [
    "an unknown key",
    API.replace("ExposeHeaders", "ExposeHedaers"),
    'Rule 1: "ExposeHedaers" is not a field of a rule. Did you mean ExposeHeaders?',
  ],
  [
    "an unknown XML element",
    `<CORSConfiguration>${XML_RULE}${XML_RULE.replaceAll("CORSRule", "CORSRul")}</CORSConfiguration>`,
    '"CORSRul"',
  ],
  ["a field outside the rules", `{"CORSRules":[${API}],"MaxAgeSeconds":1}`, "would be ignored"],
  ["a repeated key", API.replace("{", '{"AllowedMethods":["PUT"],'), "given twice"],
  ["a repeated YAML key", "origin: a\norigin: b", "given twice"],
  ["two spellings of a field", API.replace("{", '{"MaxAge":1,'), "are the same field"],
  ["a max age in words", API.replace("60", '"1h"'), '"1h"'],
  ["several buckets", `Resources:\n${bucket("Uploads")}${bucket("Assets")}`, /Uploads.*Assets/],
  ["a !Ref", `Resources:\n${bucket("Uploads", "!Ref SiteUrl")}`, /Uploads.*SiteUrl/],
  ["a serverless variable", `Resources:\n${bucket("Uploads", `"\${self:url}"`)}`, "self:url"],
  ["HCL", 'cors_rule {\n  allowed_methods = ["GET"]\n}', "Terraform's HCL"],
  ["a bare * in YAML", "AllowedOrigins:\n  - *\n", "quotes"],
  ["broken JSON", `[\n${API}`, "not valid JSON"],
  ["a variable in code", "[{allowedOrigins: [process.env.SITE]}]", "process.env.SITE"],
  ["broken XML", XML_RULE.slice(0, -3), "not valid XML"],
  ["no rules", '{"name":"x"}', "holds no CORS rules"],
  ["nothing", " \n", "empty"],
  ["over 1 MB", `[${API}]${" ".repeat(2 ** 20)}`, "over 1 MB"],
  ["deep JSON", "[".repeat(500_000), "nested"],
  ["deep YAML", "- ".repeat(500_000), "nested"],
  ["deep XML", "<a>".repeat(300_000), "nested"],
  ["an XML entity", `<!DOCTYPE a [<!ENTITY e SYSTEM "file:///x">]>${XML_RULE}`, "entities"],
  ["an alias bomb", bomb, "aliases"],
  ["an alias loop", "a: &a [*a]", "nested"],
])("refuses %s", (_name, content, message) => {
  expect(() => read(content)).toThrow(RulesError);
  expect(() => read(content)).toThrow(message);
});

const code = (changes = {}) =>
  `[{ ${Object.entries({ allowedOrigins: `['${O}']`, allowedMethods: "['GET']", ...changes })
    .map((entry) => entry.join(": "))
    .join(", ")} }]`;
const plain = (origin = O) => JSON.stringify([{ AllowedOrigins: [origin], AllowedMethods: ["GET"] }]);
const block = (origin = O) => `- allowed_origins:\n    - ${origin}\n  allowed_methods: [GET]\n`;
const tags = (origin = O) =>
  `<CORSRule><AllowedOrigin>${origin}</AllowedOrigin><AllowedMethod>GET</AllowedMethod></CORSRule>`;
const fenced = (text, language = "") => `\`\`\`${language}\n${text}\n\`\`\`\n`;
const task = (module, rules = plain()) => `{ name: Allow the site, ${module}: { name: b, rules: ${rules} } }`;

test.each([
  "$URL",
  `\${URL}`,
  `https://\${self:custom.domain}`,
  "$(URL)",
  "{{ url }}",
  `\${{ vars.URL }}`,
  "%URL%",
  "<YOUR-DOMAIN>",
  "https://<your domain>",
  "https://{domain}",
  "__URL__",
  "https://YOUR_APP.example.com",
  "SITE_URL",
  "siteUrl",
  "origin",
  "props.siteUrl",
  "config.dev",
  "process.env.SITE",
  "getOrigin()",
  "...origins",
])("%s is a variable in every syntax", (variable) => {
  expect(looksLikeVariable(variable)).toBe(true);
  for (const text of [plain(variable), block(variable), tags(variable), code({ allowedOrigins: `['${variable}']` })])
    expect(() => read(text), text).toThrow(`"${variable}", a variable or placeholder`);
});

test.each([
  O,
  "https://*.example.com",
  "https://my_app.example.com",
  "http://localhost:*",
  "example.com",
  "MyShop.com",
  "config.example.dev",
  "my-shop.photography",
  "localhost",
  "localhost:3000",
  "10.0.0.5",
])("%s is an origin, with or without quotes", (origin) => {
  expect(looksLikeVariable(origin)).toBe(false);
  for (const text of [plain(origin), block(origin), tags(origin), code({ allowedOrigins: `[${origin}]` })])
    expect(read(text), text).toEqual([{ ...BARE, allowedOrigins: [origin] }]);
});

test.each([
  ["allowedOrigins", "[frontend]", "frontend"],
  ["allowedOrigins", "[site.address]", "site.address"],
  ["allowedOrigins", `[\${URL}]`, `\${URL}`],
  ["allowedOrigins", "[{{ url }}]", "{{ url }}"],
  ["allowedOrigins", `[\`https://\${host}\`]`, `https://\${host}`],
  ["allowedOrigins", "[f'https://{host}']", "f'https://{host}'"],
  ["allowedOrigins", "['https://' + host]", "'https://' + host"],
  ["allowedOrigins", "isProd ? ['a'] : ['b']", "isProd ? ['a'] : ['b']"],
  ["allowedOrigins", "[os.environ['SITE']]", "os.environ['SITE']"],
  ["allowedOrigins", "list.split(',')", "list.split(',')"],
  ["allowedOrigins", `['${O}', ...extra]`, "...extra"],
  ["allowedMethods", "methods", "methods"],
  ["allowedHeaders", "[header]", "header"],
  ["exposedHeaders", "['$EXPOSED']", "$EXPOSED"],
  ["maxAge", "Duration.hours(1).toSeconds()", "Duration.hours(1).toSeconds()"],
  ["id", "name", "name"],
  ["id", "'{{ name }}'", "{{ name }}"],
])("%s: %s is refused", (field, value, named) => {
  expect(() => read(code({ [field]: value }))).toThrow(`"${named}", a variable or placeholder`);
});

test("bare words in YAML are text, and so is a free-form ID", () => {
  const text =
    "[{id: cost $5 (prod), allowedOrigins: [shop.photography], allowedMethods: [GET], allowedHeaders: [authToken]}]";
  expect(read(text)).toEqual([
    { ...BARE, id: "cost $5 (prod)", allowedOrigins: ["shop.photography"], allowedHeaders: ["authToken"] },
  ]);
});

test.each(["uploads", "1.10"])("the bare ID %s is text", (id) => {
  expect(read(`cors: ${code({ id })}`)).toEqual([{ ...BARE, id }]);
});

test("a backup opens whatever the bucket held", () => {
  const rules = JSON.parse(plain("$URL"));
  const held = [{ ...BARE, allowedOrigins: ["$URL"] }];
  expect(read(JSON.stringify({ version: 1, endpoint: "e", bucket: "b", savedAt: "t", rules }))).toEqual(held);
  expect(() => read(JSON.stringify({ bucket: "b", rules }))).toThrow("$URL");
});

const TF_RULE = { allowed_origins: [O], allowed_methods: ["GET"], allowed_headers: [], id: "" };
const state = (...attributes) =>
  JSON.stringify({ version: 4, resources: attributes.map((one) => ({ instances: [{ attributes: one }] })) });
const onBucket = (bucket, ...cors_rule) => ({ bucket, cors_rule });
const shown = (...resources) => ({
  root_module: { resources: resources.map((values) => ({ values, sensitive_values: { cors_rule: [{}] } })) },
});
const B2_NATIVE = { corsRuleName: "native", allowedOrigins: [O], allowedOperations: ["b2_upload_file"] };

test.each([
  ...["HttpMethods", "s3.HttpMethods", "cdk.aws_s3.HttpMethods"].map((prefix) => [
    `${prefix}.GET`,
    code({ allowedMethods: `[${prefix}.GET] /* read */` }),
  ]),
  ["a template literal with no variable", code({ allowedOrigins: `[\`${O}\`] as const` })],
  ["a Python literal", `[{'AllowedOrigins': ['${O}'],  # it's prod\n'AllowedMethods': ['GET'], 'ID': None}]`],
  ["a property with a comment", `// uploads\ncors: ${code({ allowedOrigins: `[\n// live\n'${O}']` })},\n`],
  ["a rule's properties", `allowedOrigins: ['${O}'],\nallowedMethods: ['GET'],\n`],
  [
    "code with variables outside the rules",
    `{ ...base, Bucket: name(), CORSConfiguration: { CORSRules: ${code()} } };`,
  ],
  ...["community.aws.s3_cors", "amazon.aws.s3_cors", "aws_s3_cors"].map((module) => [module, `- ${task(module)}`]),
  ["a playbook", `- hosts: all\n  tasks:\n    - shell: echo {{ x }}\n    - ${task("s3_cors")}`],
  ["a playbook's variable", `- vars: { cors_rules: ${plain()} }\n  tasks: [${task("s3_cors", '"{{ cors_rules }}"')}]`],
  ["state with a bucket that has no rules", state(onBucket("logs"), onBucket("b", TF_RULE))],
  ["state with the rules twice", state(onBucket("b", TF_RULE), onBucket("b", TF_RULE))],
  [
    "shown state",
    JSON.stringify({ format_version: "1.0", values: shown(onBucket("b", TF_RULE), onBucket("b", TF_RULE)) }),
  ],
  [
    "a shown plan",
    JSON.stringify({
      format_version: "1.2",
      planned_values: shown(onBucket("b", TF_RULE)),
      prior_state: { values: shown(onBucket("b", { ...TF_RULE, allowed_methods: ["PUT"] })) },
    }),
  ],
  ["odd spaces in JSON", `\u200b[\u2028\u00a0${plain().slice(1).replaceAll('":', '":\u202f')}\ufeff`],
  ["odd spaces in YAML", block(`${O}\u200b`).replaceAll(" ", "\u00a0")],
  ["odd spaces in XML", `\u2060<CORSConfiguration\u00a0xmlns="x">\u200b\u3000${tags()}</CORSConfiguration>`],
  [
    "Markdown with other blocks",
    `# Setup\n\n${fenced("curl -H 'Origin: x' y", "sh")}Then:\n${fenced(block(), "yaml")}`,
  ],
  ["Markdown with the rules twice", `[![ci](a)](b)\n${fenced(plain())}or\n${fenced(tags())}`],
  ["Markdown with a block in a list", `1. Paste:\n\n   ~~~\n   ${plain()}\n   ~~~\n`],
  [
    "a template that quotes other formats",
    `Notes: |\n  \`\`\`\n  import os\n  blocked by CORS policy\nCorsRules: ${plain()}`,
  ],
])("reads %s", (_name, content) => {
  expect(read(content)).toEqual([BARE]);
});

test("an odd space inside a value stays", () => {
  for (const text of [code({ id: "'a\u00a0b'" }), `${block()}  id: a\u00a0b`])
    expect(read(text)[0].id).toBe("a\u00a0b");
});

test("of Terraform's two copies, the one with IDs is read", () => {
  const rules = read(state(onBucket("b", TF_RULE), onBucket("b", { ...TF_RULE, id: "site" })));
  expect(rules).toEqual([{ ...BARE, id: "site" }]);
});

test("a rule with only B2's own operations is left out, with a warning", () => {
  const { rules, notes } = readAll(JSON.stringify([B2_NATIVE, { allowedOrigins: [O], allowedOperations: ["s3_get"] }]));
  expect([rules, notes]).toMatchObject([[BARE], [{ message: expect.stringContaining('"native" is left out') }]]);
});

const har = (body) => JSON.stringify({ log: { entries: [{ request: { method: "GET" }, body }] } }, null, 1);
const STATEMENT = { Effect: "Allow", Action: "s3:GetObject", Resource: "*" };
const WHY = "`set-cors why`";

test.each([
  ["a variable beside one that looks like a host", `{ bucket: b.id, corsRules: ${code({ id: "name" })} }`, '"name"'],
  ["a missing comma, as that", '{"MaxAgeSeconds": 3\n"AllowedMethods": ["GET"]}', "comma expected on line 2"],
  ["a missing quote, as that", '{"AllowedOrigins": ["a],\n"AllowedMethods": ["GET"]}', "end of string on line 1"],
  ["a spread rule", code().replace("{", "{ ...base,"), '"...base"'],
  ["a shorthand property", "[{ allowedOrigins, allowedMethods: ['GET'] }]", '"allowedOrigins", a variable'],
  ["a variable that breaks YAML", `AllowedOrigins: [\${URL}]\nAllowedMethods: [GET]`, `"\${URL}", a variable`],
  ["Ansible's variable", `- ${task("s3_cors", '"{{ rules }}"')}`, "{{ rules }}"],
  ["state with two buckets", state(onBucket("a", TF_RULE), onBucket("b", TF_RULE)), "2 sets"],
  ["state whose copies differ", state(onBucket("b", TF_RULE), onBucket("b", TF_RULE, TF_RULE)), "2 sets"],
  ["only B2's own operations", JSON.stringify([B2_NATIVE]), "s3_get"],
  ["JavaScript", `// rules\nconst rules = ${code()};`, "source code"],
  ["a CDK construct", `new s3.Bucket(this, "b", {\n  cors: ${code()},\n});`, "source code"],
  ["Python", `import boto3\nallowed_origins = ["${O}"]`, "source code"],
  ["a Python assignment", `cors = {\n  'CORSRules': ${plain()}\n}`, "source code"],
  ["a shell command", `aws s3api put-bucket-cors --cors-configuration '{"CORSRules": ${plain()}}'`, "source code"],
  ["a module", `module "b" {\n  cors_rule = []\n}`, "Terraform's HCL"],
  ["tfvars", `region = "x"\nrules = [{ allowed_origins = ["${O}"] }]`, "Terraform's HCL"],
  ["an HCL list", `[{\n  allowed_origins = ["${O}"]\n}]`, "Terraform's HCL"],
  ["Markdown with different rules", `${fenced(plain())}or\n${fenced(plain("*"))}`, "lines 1, 5"],
  ["Markdown with broken rules", `Use:\n${fenced('[{\n"AllowedOrigins" []}]')}`, /block on line 2.*JSON.*line 4/],
  ["Markdown with no rules", fenced("npm ci") + fenced("npm test"), "Markdown"],
  ["Markdown with no blocks", "# Setup\n\nOpen the console first.", "Markdown"],
  ["a bucket policy", JSON.stringify({ Version: "2012-10-17", Statement: [STATEMENT] }), "bucket policy"],
  ["a policy as the CLI prints it", JSON.stringify({ Policy: JSON.stringify({ Statement: STATEMENT }) }), "policy"],
  ["a policy's statements", JSON.stringify([STATEMENT]), "IAM policy"],
  ["the CLI's text", `CORSRULES\nALLOWEDMETHODS\tGET\nALLOWEDORIGINS\t${O}`, "--output json"],
  ["Chrome's message", `app.js:1 Access to fetch at 'x' from origin '${O}' has been blocked by CORS policy: No`, WHY],
  ["Firefox's message", "Cross-Origin Request Blocked: The Same Origin Policy disallows reading x.", WHY],
  ["Safari's message", `[Error] Origin ${O} is not allowed by Access-Control-Allow-Origin. Status code: 403`, WHY],
  ["a message in a fence", fenced("Fetch API cannot load x due to access control checks."), WHY],
  ["Copy as cURL", `curl 'x' \\\n  -H 'Origin: ${O}' \\\n  -H 'Access-Control-Request-Method: PUT'`, WHY],
  ["Copy as cURL with a binary body", Buffer.from("curl 'x' --data-raw '\xff'", "latin1"), WHY],
  ["Copy as fetch", `await fetch("x", {\n  "headers": { "Origin": "${O}" },\n  "method": "PUT"\n});`, WHY],
  ["a HAR file", har(""), WHY],
  ["a HAR file over the limit", `\ufeff${har("é".repeat(2 ** 20))}`, WHY],
])("refuses %s", (_name, content, message) => {
  expect(() => read(content)).toThrow(RulesError);
  expect(() => read(content)).toThrow(message);
});

const awkward = fc.constantFrom(..."<>&\"'\\*#: é\u202e\u0085", "]]>", "007", "null", "😀", "a");
const value = fc.array(awkward, { maxLength: 6 }).map((parts) => `x${parts.join("")}x`);
const values = (minLength) => fc.array(value, { minLength, maxLength: 3 });
const rule = fc.record(
  {
    id: value,
    allowedOrigins: values(1),
    allowedMethods: fc.shuffledSubarray([...METHODS], { minLength: 1 }),
    allowedHeaders: values(0),
    exposeHeaders: values(0),
    maxAgeSeconds: fc.integer(),
  },
  { requiredKeys: ["allowedOrigins", "allowedMethods"] },
);

test.each([...FORMATS, "yaml"])("any rules survive a round trip through %s", (format) => {
  const property = fc.property(fc.array(rule.map(tidy), { maxLength: 4 }), (rules) => {
    const text = format === "yaml" ? stringify(rules.map(toApi)) : render(rules, format);
    expect(read(text)).toEqual(rules);
    if (format !== "yaml") expect(text).not.toMatch(/[\u202e\u0085]/);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
