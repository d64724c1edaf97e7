// Finds what stands for a value inside rules: an expression in code, a !Ref, a variable or a placeholder.
import { quote } from "../../support/text.ts";
import { hasInterpolation, hasPlaceholder, looksLikeCode, looksLikeVariable } from "../variables.ts";
import { EXPRESSION_KEY } from "./code.ts";
import { fieldOf, methodOfConstant } from "./fields.ts";

export const isIntrinsic = (key: string): boolean => key === "Ref" || /^fn::/i.test(key);

export const adviceOn = (variable: unknown): string =>
  `${quote(variable)}, a variable or placeholder whose value is not known here. Write the value out, in quotes.`;

function isUnresolved(text: string, key: string): boolean {
  // Most values are plain, and the other patterns take a millisecond to compile.
  if (/^(https?:\/\/[a-z\d.*:-]+|\*|GET|HEAD|PUT|POST|DELETE|ETag|\d+)$/.test(text)) return false;
  const field = fieldOf(key);
  // An ID is free text, such as "uploads (prod)".
  if (field === "ID") return hasInterpolation(text) || (/^[$%<]\S+$/.test(text) && hasPlaceholder(text));
  if (field === "AllowedMethods") return looksLikeCode(text) && !methodOfConstant(text);
  return field === "AllowedOrigins" || key === "" ? looksLikeVariable(text) : looksLikeCode(text);
}

export function unresolvedIn(value: unknown, key = ""): unknown {
  if (typeof value === "string") return isUnresolved(value, key) ? value : undefined;
  if (typeof value !== "object" || value === null) return undefined;
  if (EXPRESSION_KEY in value) return value[EXPRESSION_KEY];
  if (Object.keys(value).some(isIntrinsic)) return value;
  return Object.entries(value)
    .map(([name, child]) => unresolvedIn(child, Array.isArray(value) ? key : name))
    .find((found) => found !== undefined);
}
