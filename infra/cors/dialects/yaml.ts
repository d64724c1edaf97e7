import { type Document, isAlias, isMap, isScalar, isSeq, Lexer, Parser, parseAllDocuments } from "yaml";
import { isRecord } from "../../support/records.ts";
import { printable, quote } from "../../support/text.ts";
import { lineAt, MAX_DEPTH, RulesError, tooDeep } from "./syntax.ts";
import { adviceOn } from "./unresolved.ts";

const MAX_NODES = 300_000;

export function parseYaml(text: string): unknown {
  refuseEarly(text);
  // The library's own search for repeated keys is quadratic.
  const documents = parseAllDocuments(text, { uniqueKeys: false, prettyErrors: false, logLevel: "silent" });
  const [problem] = documents.flatMap(({ errors }) => errors);
  if (problem) {
    refusePlaceholderAt(text, problem.pos[0]);
    const hint = problem.code === "BAD_ALIAS" ? ' Write * in quotes, as "*".' : "";
    throw new RulesError(
      `It is not valid YAML: ${printable(problem.message)} on line ${lineAt(text, problem.pos[0])}.${hint}`,
    );
  }
  const values = documents.map((document) => toValue(document, text)).filter((value) => value !== null);
  return values.length === 1
    ? values[0]
    : Object.fromEntries(values.map((value, index) => [`document ${index + 1}`, value]));
}

/** Without quotes, the braces or percent signs of a variable break the syntax, and the variable is the real cause. */
function refusePlaceholderAt(text: string, offset: number): void {
  const number = lineAt(text, offset);
  const line = text.split("\n")[number - 1] ?? "";
  const variable = /\$?\{\{[^{}]*\}\}|\$\{[^{}]*\}|\{%[^{}]*\}|%\w+%|@\w+@/.exec(line.replace(/"[^"]*"|'[^']*'/g, ""));
  if (variable) throw new RulesError(`Line ${number} has ${adviceOn(variable[0])}`);
}

function refuseEarly(text: string): void {
  const parser = new Parser();
  for (const token of new Lexer().lex(text)) {
    for (const parsed of parser.next(token)) {
      if (parsed.type !== "error") continue;
      refusePlaceholderAt(text, parsed.offset);
      throw new RulesError(
        `It is not valid YAML: unexpected ${quote(parsed.source)} on line ${lineAt(text, parsed.offset)}.`,
      );
    }
    if (parser.stack.length > MAX_DEPTH) throw tooDeep();
  }
}

/** Unlike the library's own conversion, this keeps 007 as text and `!Ref X` as {Ref: X}. */
function toValue(document: Document, text: string): unknown {
  const anchors = new Map<string, unknown>();
  let visited = 0;
  const convert = (node: unknown, depth: number): unknown => {
    if (++visited > MAX_NODES)
      throw new RulesError("Its YAML aliases expand to far more than any CORS rules. Give the rules alone.");
    if (depth > MAX_DEPTH) throw tooDeep();
    if (isAlias(node)) {
      if (anchors.has(node.source)) return convert(anchors.get(node.source), depth + 1);
      throw new RulesError(`YAML reads ${quote(`*${node.source}`)} as an alias. Put it in quotes.`);
    }
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return null;
    // To YAML, {{ url }} is a map whose key is a map.
    if (isMap(node) && node.range && isMap(node.items[0]?.key)) return text.slice(node.range[0], node.range[1]);
    if (node.anchor) anchors.set(node.anchor, node);
    const value = isScalar(node)
      ? node.value === null
        ? null
        : (node.source ?? node.value)
      : isSeq(node)
        ? node.items.map((item) => convert(item, depth + 1))
        : toRecord(node.items.map((pair) => [String(convert(pair.key, depth + 1)), convert(pair.value, depth + 1)]));
    if (!node.tag?.startsWith("!")) return value;
    return { [node.tag === "!Ref" ? "Ref" : `Fn::${node.tag.slice(1)}`]: value };
  };
  return convert(document.contents, 0);
}

function toRecord(entries: [string, unknown][]): Record<string, unknown> {
  const own = new Map<string, unknown>();
  for (const [key, value] of entries) {
    if (own.has(key)) throw new RulesError(`${quote(key)} is given twice in one place. Join the two.`);
    own.set(key, value);
  }
  const merged = [own.get("<<")].flat().filter(isRecord).reverse();
  own.delete("<<");
  return Object.fromEntries([...merged.flatMap((record) => Object.entries(record)), ...own]);
}
