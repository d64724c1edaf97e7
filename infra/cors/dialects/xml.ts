import { parseXml as parse, XmlElement } from "@rgrove/parse-xml";
import { firstLineOf, printable, quote } from "../../support/text.ts";
import { MAX_DEPTH, RulesError, tooDeep } from "./syntax.ts";
import { adviceOn } from "./unresolved.ts";

export function parseXml(text: string): unknown {
  if (/<!ENTITY/i.test(text))
    throw new RulesError(
      "It declares XML entities, which are never expanded. Remove the DOCTYPE and write the values out.",
    );
  let root: XmlElement | null;
  try {
    // People leave a comment or a blank line before the prolog, and paste several rules with no wrapper.
    root = parse(`<root>${text.replace(/<\?xml[^<>]*>|<!DOCTYPE[^<>]*>/g, "")}</root>`).root;
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep();
    // To XML, <YOUR-DOMAIN> is a tag that is never closed.
    const placeholder = /<(Allowed\w+|Expose\w+)>([^<>\n]*<\w[^<>]*>[^<>\n]*)<\/\1>/.exec(text)?.[2];
    if (placeholder) throw new RulesError(`The rules use ${adviceOn(placeholder)}`);
    throw new RulesError(`It is not valid XML: ${printable(firstLineOf(error))}.`);
  }
  return root && toValue(root, 0);
}

/** An element becomes its text, or a record of its children in which a repeated name holds a list. */
function toValue(element: XmlElement, depth: number): unknown {
  if (depth > MAX_DEPTH) throw tooDeep();
  const children = new Map<string, unknown[]>();
  let text = "";
  for (const child of element.children) {
    if (child instanceof XmlElement) {
      const name = child.name.replace(/^.*:/, "");
      const siblings = children.get(name) ?? [];
      siblings.push(toValue(child, depth + 1));
      children.set(name, siblings);
    } else if ("text" in child) text += child.text;
  }
  if (children.size === 0) return text.trim();
  if (text.trim())
    throw new RulesError(`The text ${quote(text.trim())} is outside any field. Put it in a tag, or remove it.`);
  return Object.fromEntries([...children].map(([name, values]) => [name, values.length === 1 ? values[0] : values]));
}
