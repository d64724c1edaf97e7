// "Copy as cURL", for bash or for cmd.
import { type Evidence, fromCapture, type Header, InputError } from "./evidence.ts";
import { shellWords } from "./shell-words.ts";

const WITH_VALUE =
  /^(-[XHbdFTueAoxrmwcDE]|--(url|request|header|cookie|data(-.+)?|json|form(-string)?|upload-file|user|referer|user-agent|output|proxy|range|max-time|write-out|resolve|cacert|doh-url))$/;
const IMPLIED_HEADERS: [RegExp, string][] = [
  [/^(-b|--cookie)$/, "cookie"],
  [/^(-u|--user)$/, "authorization"],
  [/^(-e|--referer)$/, "referer"],
];
const IMPLIED_METHODS: [RegExp, string][] = [
  [/^(-I|--head)$/, "HEAD"],
  [/^(-G|--get)$/, "GET"],
  [/^(-T|--upload-file)$/, "PUT"],
  [/^(-[dF]|--(data.*|json|form.*))$/, "POST"],
];

export function readCurl(command: string): Evidence {
  const options: [flag: string, value: string][] = [];
  const words = shellWords(command).values();
  for (const word of words) {
    const [, flag = word, attached] = /^(-[XHbd])(.+)$/s.exec(word) ?? [];
    if (WITH_VALUE.test(flag)) options.push([flag, attached ?? words.next().value ?? ""]);
    else options.push(/^https?:\/\//i.test(word) ? ["--url", word] : [word, ""]);
  }
  const valuesOf = (pattern: RegExp): string[] =>
    options.filter(([flag]) => pattern.test(flag)).map(([, value]) => value);
  const [url] = valuesOf(/^--url$/);
  if (url === undefined) throw new InputError("The curl command has no http:// or https:// URL. Copy it again, whole.");
  if (valuesOf(/^curl(\.exe)?$/).length > 1)
    throw new InputError(
      "It holds several curl commands, which do not show which failed. Copy that one, or save a HAR file.",
    );
  const headers = [
    ...valuesOf(/^--json$/).map((): Header => ["content-type", "application/json"]),
    ...IMPLIED_HEADERS.flatMap(([pattern, name]) => valuesOf(pattern).map((value): Header => [name, value])),
    // curl writes an empty header as "name;".
    ...valuesOf(/^(-H|--header)$/).map(
      (line): Header => [line.replace(/[:;].*/s, "").trim(), line.replace(/^[^:;]*[:;]?/, "")],
    ),
  ];
  const method =
    valuesOf(/^(-X|--request)$/).at(-1) ?? IMPLIED_METHODS.find(([pattern]) => valuesOf(pattern).length > 0)?.[1];
  // DevTools escapes the brackets that curl would expand.
  return fromCapture(url.replace(/\\([[\]{}])/g, "$1"), method?.toUpperCase() ?? "GET", headers);
}
