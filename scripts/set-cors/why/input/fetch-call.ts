// "Copy as fetch". The call is read token by token, and never run.
import { type Evidence, fromCapture, type Header, InputError } from "./evidence.ts";

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*'|`[^`]*`|\/\/.*|[\w$.-]+|\S/g;

const isText = (token: string): boolean => token.length > 1 && /^["'`]/.test(token) && !/^`.*\$\{/s.test(token);

const unquote = (token: string): string =>
  isText(token)
    ? token
        .slice(1, -1)
        .replace(
          /\\(?:u([\da-f]{4})|(.))/gi,
          (_, unit?: string, other?: string) => other ?? String.fromCharCode(Number.parseInt(unit ?? "", 16)),
        )
    : token;

export function readFetchCall(code: string): Evidence {
  const [, , target = "", next, ...tokens] = code.match(TOKEN)?.filter((token) => !token.startsWith("//")) ?? [];
  if (!isText(target) || (next !== "," && next !== ")"))
    throw new InputError(
      'The fetch call\'s URL is not written out. In DevTools, right-click the request and choose "Copy as fetch".',
    );
  if (tokens.some((token, index) => token === "fetch" && tokens[index + 1] === "("))
    throw new InputError(
      "It holds several fetch calls, which do not show which failed. Copy that one, or save a HAR file.",
    );
  const options = new Map<string, string | undefined>();
  const headers: Header[] = [];
  let [depth, option] = [0, ""];
  for (const [index, token] of next === "," ? tokens.entries() : []) {
    if (token === "{") depth++;
    else if (token === "}" && --depth === 0) break;
    else if (token === ":") {
      const [key, value] = [unquote(tokens[index - 1] ?? ""), tokens[index + 1] ?? ""];
      const text = isText(value) ? unquote(value) : undefined;
      if (depth === 1) option = key;
      if (depth === 1) options.set(key, text);
      else if (depth === 2 && option === "headers") headers.push([key, text]);
    }
  }
  if (depth > 0) throw new InputError("The fetch call is cut short. Copy it again, whole.");
  const method = options.get("method")?.toUpperCase() ?? "GET";
  const evidence = fromCapture(unquote(target), method, [["referer", options.get("referrer")], ...headers]);
  // DevTools also writes "include" for a request that only had an Authorization header.
  const isGuess = options.has("mode") && evidence.headers.includes("authorization");
  return { ...evidence, credentials: evidence.credentials || (options.get("credentials") === "include" && !isGuess) };
}
