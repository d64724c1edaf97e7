// The flags with which `test` and `why` describe a request.
import { isHeaderName } from "../../infra/cors/headers.ts";
import { quote } from "../../infra/support/text.ts";
import { type Arguments, usageError } from "./arguments.ts";

export interface RequestFlags {
  method?: string;
  headers: [name: string, value?: string][];
  expose: string[];
  credentials: boolean;
}

export function requestFlags(args: Arguments): RequestFlags {
  const method = args.value("method")?.toUpperCase();
  // Unquoted, the words of its value would be taken for names, and printed.
  const split = args.words("header").find((word, index, all) => word.endsWith(":") && index < all.length - 1);
  if (split)
    throw usageError(`Put a header and its value in quotes, or give only the name ${quote(split.slice(0, -1))}.`);
  // A header may be pasted with its value, which can hold commas.
  const headers = args.words("header").flatMap((typed) => {
    const [, names = "", value] = /^([^:]*)(?::(.*))?$/s.exec(typed) ?? [];
    const list = names.split(/[\s,]+/).filter(Boolean);
    return list.map((name, index): [string, string?] => [name, index === list.length - 1 ? value?.trim() : undefined]);
  });
  const expose = args.list("expose") ?? [];
  const odd = [method ?? "GET", ...headers.map(([name]) => name), ...expose].find((name) => !isHeaderName(name));
  if (odd !== undefined) throw usageError(`${quote(odd)} is not the name of one method or header.`);
  return { method, headers, expose, credentials: args.has("credentials") };
}
