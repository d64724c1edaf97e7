// A deprecated field can crash a real provider, while the compiler and the stand-ins accept it.
import { relative } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { packagePath } from "../../infra/support/project.ts";
import { deprecatedUses, programOf } from "../support/deprecated.ts";

const PRELUDE = `import * as aws from "@pulumi/aws";
import * as cloudflare from "@pulumi/cloudflare";
import * as pulumi from "@pulumi/pulumi";
declare const found: cloudflare.GetRulesetResult, bucket: aws.s3.Bucket, text: string, flag: boolean;`;

const RULESET_ID = ["rulesetId", "Configure id instead"];
const BUCKET_V2 = ["BucketV2", "in favor of s3.Bucket"];
const GET_CONNECTION = ["getConnection", "getVpnConnection"];
const PREFIX = ["prefix", "filter"];
const lifecycle = (rules) => `new aws.s3.BucketLifecycleConfiguration("a", { bucket: text, rules: ${rules} });`;
const RULE = 'id: text, status: "Enabled"';

// Each line has a deprecated form and a clean one: «deprecated|clean».
const CASES = [
  ["a class", 'new aws.s3.«BucketV2|Bucket»("a");', BUCKET_V2],
  ["a class that is not called", "void aws.s3.«BucketV2|Bucket»;", BUCKET_V2],
  ["a class as a type", "let some: aws.s3.«BucketV2|Bucket»;", BUCKET_V2],
  ["a function", "aws.«vpn.getConnection|ec2.getVpnConnection»({});", GET_CONNECTION],
  ["a function that is not called", "void aws.«vpn.getConnection|ec2.getVpnConnection»;", GET_CONNECTION],
  ["one overload", "Buffer.from(text).«slice|subarray»(1);", ["slice", "subarray"]],
  ["a field that is read", "void found.«rulesetId|id»;", RULESET_ID],
  ["a field in brackets", 'void found["«rulesetId|id»"];', RULESET_ID],
  ["a field of a resource", "void bucket.«acl|arn»;", ["acl", "aws.s3.BucketAcl"]],
  ["a field of an output", "void pulumi.output(found).«rulesetId|id»;", RULESET_ID],
  ["destructuring", "const { «rulesetId|id» } = found;", RULESET_ID],
  ["destructuring to another name", "const { «rulesetId|id»: other } = found;", RULESET_ID],
  ["a destructured parameter", "[found].map(({ «rulesetId|id» }) => 1);", RULESET_ID],
  ["a destructuring assignment", "let other; ({ «rulesetId|id»: other } = found);", RULESET_ID],
  ["an argument", "cloudflare.getRuleset({ «rulesetId|id»: text });", RULESET_ID],
  ["a quoted key", 'cloudflare.getRuleset({ "«rulesetId|id»": text });', RULESET_ID],
  ["shorthand", "const rulesetId = text, id = text; cloudflare.getRuleset({ «rulesetId|id» });", RULESET_ID],
  ["a variable", "const args = { «rulesetId|id»: text }; cloudflare.getRuleset(args);", RULESET_ID],
  ["a typed variable", "const args: cloudflare.GetRulesetArgs = { «rulesetId|id»: text };", RULESET_ID],
  ["an assignment", "const args: cloudflare.GetRulesetArgs = {}; args.«rulesetId|id» = text;", RULESET_ID],
  ["a return", "const args = { «rulesetId|id»: text }; (): cloudflare.GetRulesetArgs => args;", RULESET_ID],
  ["a spread", "const more = { «rulesetId|id»: text }; cloudflare.getRuleset({ zoneId: text, ...more });", RULESET_ID],
  ["a conditional spread", "cloudflare.getRuleset({ ...(flag && { «rulesetId|id»: text }) });", RULESET_ID],
  ...[
    ["an array of inputs", "[RULE]"],
    ["a mapped array", "[1].map(() => (RULE))"],
    ["an output", "pulumi.output([RULE])"],
    ["an apply", "bucket.arn.apply(() => [RULE])"],
    ["a promise", "[Promise.resolve(RULE)]"],
  ].flatMap(([kind, shape]) => {
    const rules = shape.replace("RULE", `{ ${RULE}, «prefix: text|filter: { prefix: text }» }`);
    return [
      [`nested in ${kind}`, lifecycle(rules), PREFIX],
      [`nested in a variable that holds ${kind}`, `const rules = ${rules}; ${lifecycle("rules")}`, PREFIX],
    ];
  }),
];

const FIRST_LINE = PRELUDE.split("\n").length + 1;
const scratchText = (form) =>
  [PRELUDE, ...CASES.map(([, code]) => `{ ${code.replace(/«(.*?)\|(.*?)»/g, form)} }`)].join("\n");
const [DIRTY, CLEAN] = [packagePath("test/scratch-deprecated.ts"), packagePath("test/scratch-clean.ts")];

// The SDKs' types are large, so the project and the controls share one program.
const program = programOf(packagePath("tsconfig.json"), { [DIRTY]: scratchText("$1"), [CLEAN]: scratchText("$2") });
const inDirty = deprecatedUses(program, [DIRTY]);

test("infra/ and scripts/ use nothing that is deprecated", () => {
  const paths = program.getRootFileNames().filter((path) => ![DIRTY, CLEAN].includes(path));
  expect(paths).toEqual(
    expect.arrayContaining([packagePath("infra/main.ts"), packagePath("scripts/commands/verify.ts")]),
  );
  const uses = deprecatedUses(program, paths).map(
    ({ file, line, name, advice }) => `${relative(packagePath(), file)}:${line}: ${name} is deprecated. ${advice}`,
  );
  expect(uses, uses.join("\n")).toEqual([]);
});

test.each(CASES.map(([kind, , expected], index) => [kind, FIRST_LINE + index, ...expected]))(
  "%s is reported",
  (_kind, line, name, advice) => {
    expect(inDirty.filter((use) => use.line === line)).toEqual([
      { file: DIRTY, line, name, advice: expect.stringContaining(advice) },
    ]);
  },
);

test("the same lines in their clean form are not reported, and both forms compile", () => {
  expect(deprecatedUses(program, [CLEAN])).toEqual([]);
  const errors = [DIRTY, CLEAN].flatMap((path) => ts.getPreEmitDiagnostics(program, program.getSourceFile(path)));
  expect(errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))).toEqual([]);
});
