// Rewrites a literal copied from JavaScript, TypeScript or Python as JSON. Nothing in it is run.
import { isPlainlyHost } from "../variables.ts";
import { fieldOf, methodOfConstant } from "./fields.ts";

/** The only key of the record that stands in for an expression. It matters only if it is inside the rules. */
export const EXPRESSION_KEY = "Fn::Code";

const STRING = /"(?:[^"\\\n]|\\.)*"?|'[^'\\\n]*'|`[^`\\]*`/;
const COMMENT = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|(?<!\S)#.*/;
const WORD = /\{\{[^{}\n]*\}\}|[\w$.-]+(?::\/\/[^\s,\]}]*)?/;
const TOKEN = new RegExp(`(${COMMENT.source})|${STRING.source}|${WORD.source}|\\s+|[^]`, "g");

const isString = (token: string): boolean => /^("|['`].)/s.test(token);
const asString = (token: string): string =>
  token.startsWith('"') ? token : JSON.stringify(isString(token) ? token.slice(1, -1) : token);
const asExpression = (text: string): string => JSON.stringify({ [EXPRESSION_KEY]: text });

/** No program has these without quotes, so the text is YAML, whose other bare words are text too. */
function isBareText(value: string, key: string): boolean {
  const hasYamlTagOrAnchor = /^[!&]\w/.test(value);
  // Outside the rules, `bucket.id` would pass for a host.
  if (hasYamlTagOrAnchor || !(fieldOf(key) || key === "headers")) return hasYamlTagOrAnchor;
  const methodOrHeader = /^((s3_)?(get|head|put|post|delete)|options|etag|accept|authorization|range)$/i;
  const urlOrDashed = /^[\w+-]+:\/\/|^[\w.-]+:[\d*]+$|^\w+-[\w.*-]+$/;
  return methodOrHeader.test(value) || urlOrDashed.test(value) || isPlainlyHost(value);
}

/** JSON's own values, and slips such as a missing comma or quote, which the parser explains best. */
function isForTheParser(text: string, tokens: string[]): boolean {
  return (
    /^(true|false|null)$|^([\d“”‘’-]|\*(?!\*))/.test(text) ||
    tokens.every(isString) ||
    tokens.some((token) => token.startsWith('"') && !token.endsWith('"')) ||
    (tokens.includes(":") && /["'\n]/.test(text) && !/[?(]/.test(text))
  );
}

function valueAsJson(text: string, tokens: string[], key: string): string {
  if (tokens.length === 1 && isString(text)) return asString(text);
  if (/^(null|None|undefined|~)$/.test(text)) return "null";
  const isBareId = fieldOf(key) === "ID" && /^(\w+|[\d.]+)$/.test(text) && !/(id|name)$/i.test(text);
  if (isBareId || methodOfConstant(text)) return JSON.stringify(text);
  return isForTheParser(text, tokens) ? text : asExpression(text);
}

/** `mayBeYaml` says that some unquoted value is plainly text. Lines keep their numbers. */
export function codeAsJson(code: string): { json: string; mayBeYaml: boolean } {
  const output: string[] = [];
  const open: string[] = [];
  // The tokens since the last mark of the literal's own structure, and how many brackets are open among them.
  let run: string[] = [];
  let nesting = 0;
  let lastMark = "";
  let key = "";
  let mayBeYaml = false;

  const atKey = (): boolean => open.at(-1) === "{" && lastMark !== ":";
  const translate = (text: string, tokens: string[], mark: string): string => {
    if (open.length === 0 || /[\]}]/.test(lastMark)) return /^(as [\w.]+(\[\])?)?;?$/.test(text) ? "" : text;
    if (mark === ":") {
      key = text.replace(/["']/g, "");
      return tokens.length === 1 ? asString(text) : text;
    }
    // A shorthand property or a spread has no key of its own.
    if (atKey()) return /^(\w+$|\.\.\.|\*\*)/.test(text) ? `${JSON.stringify(text)}:${asExpression(text)}` : text;
    mayBeYaml ||= !isString(text) && !methodOfConstant(text) && isBareText(text, key);
    return valueAsJson(text, tokens, key);
  };
  const endRun = (mark: string): void => {
    const whole = run.join("");
    const text = whole.trim();
    const tokens = run.filter((token) => token.trim() !== "");
    const json = text && translate(text, tokens, mark);
    output.push(json, json === text ? "" : text.replace(/[^\n]+/g, ""), whole.slice(text.length), mark);
    run = [];
    lastMark = mark;
  };

  for (const [token, comment] of code.matchAll(TOKEN)) {
    const isBlank = comment !== undefined || token.trim() === "";
    const opens = token === "[" || token === "{";
    const closes = token === "]" || token === "}";
    if (isBlank) (run.length > 0 ? run : output).push(comment ? ` ${comment.replace(/[^\n]+/g, "")}` : token);
    else if (nesting === 0 && (opens ? run.length === 0 : closes || token === "," || (token === ":" && atKey()))) {
      endRun(token);
      if (opens) open.push(token);
      if (closes) open.pop();
    } else {
      if (opens || token === "(") nesting++;
      if ((closes || token === ")") && nesting > 0) nesting--;
      run.push(token);
    }
  }
  endRun("");
  return { json: output.join(""), mayBeYaml };
}
