import { codeAsJson } from "./code.ts";
import { type FoundRules, findRules, NoRulesError } from "./find.ts";
import { FENCE, readMarkdown } from "./markdown.ts";
import { describeOtherFormat, mentionsRules } from "./other-formats.ts";
import { withPlainSpaces } from "./spaces.ts";
import { detectSyntax, RulesError } from "./syntax.ts";

export interface Parsers {
  json(): typeof import("./json.ts");
  yaml(): typeof import("./yaml.ts");
  xml(): typeof import("./xml.ts");
}

/** Reads rules in any dialect. The parsers are passed in, so that the command can load only the one it needs. */
export function readRules(input: string, parsers: Parsers): FoundRules {
  const text = withPlainSpaces(input);
  const asMarkdown = (): FoundRules => readMarkdown(text, (block) => readDocument(block, parsers));
  if (detectSyntax(text) === "markdown") return asMarkdown();
  // A README can also open with a badge or with HTML, and a template can quote a fence.
  return readDocument(text, parsers, FENCE.test(text) ? asMarkdown : undefined);
}

/** Other formats are considered only once reading has failed, so that a likeness never refuses good rules. */
function readDocument(text: string, parsers: Parsers, readOtherwise?: () => FoundRules): FoundRules {
  let isParsed = false;
  try {
    const document = parse(text, parsers);
    isParsed = true;
    return findRules(document);
  } catch (error) {
    if (!(error instanceof RulesError)) throw error;
    if (isParsed && !(error instanceof NoRulesError) && mentionsRules(text)) throw error;
    if (readOtherwise) return readOtherwise();
    throw new RulesError(describeOtherFormat(text) ?? error.message);
  }
}

function isStrictJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function parse(text: string, parsers: Parsers): unknown {
  const syntax = detectSyntax(text);
  if (syntax === "xml") return parsers.xml().parseXml(text);
  // Most files are plain JSON, which needs no rewriting.
  if (syntax === "literal" && isStrictJson(text)) return parsers.json().parseJson(text);
  if (syntax === "literal") return parseLiteral(text, text, parsers);
  if (syntax === "properties") return parseLiteral(text, `{${text}\n}`, parsers);
  return parsers.yaml().parseYaml(text);
}

/** The text is JSON, a literal copied from code, or YAML in flow style. `literal` is the text with its brackets. */
function parseLiteral(text: string, literal: string, parsers: Parsers): unknown {
  const { json, mayBeYaml } = codeAsJson(literal);
  const asJson = (): unknown => parsers.json().parseJson(json);
  const asYaml = (): unknown => parsers.yaml().parseYaml(text);
  // YAML would take comments, variables and curly quotes for text.
  if (/(^|[\s,])\/[/*]|process\.env|[`“”‘’]/.test(text.replace(/"[^"\n]*"|(^|\s)#.*/g, ""))) return asJson();
  try {
    return mayBeYaml ? asYaml() : asJson();
  } catch (firstError) {
    try {
      return mayBeYaml ? asJson() : asYaml();
    } catch {
      throw firstError;
    }
  }
}
