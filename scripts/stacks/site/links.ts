// The addresses that a page, a style sheet or a sitemap refers to.
import { Parser } from "htmlparser2";

/** `code` is a script or a style sheet, which a browser refuses if it comes as a page. */
export type LinkKind = "page" | "code" | "file";

export interface Link {
  url: URL;
  kind: LinkKind;
}

type Found = [address: string | undefined, kind: LinkKind];

function linksOfTag(tag: string, { href, src, srcset, rel = "", as }: Record<string, string>): Found[] {
  if (tag === "a") return [[href, "page"]];
  if (tag === "script") return [[src, "code"]];
  if (tag === "link" && (/stylesheet|modulepreload/i.test(rel) || as === "script")) return [[href, "code"]];
  if (tag === "link") return [[href, /icon|preload|manifest/i.test(rel) ? "file" : "page"]];
  if (tag === "img" || tag === "source") return [[src ?? srcset?.trim().split(/\s/)[0], "file"]];
  return [];
}

function inHtml(text: string): { found: Found[]; base: string } {
  const found: Found[] = [];
  let base = "";
  new Parser({
    onopentag(tag, attributes) {
      if (tag === "base") base ||= attributes.href ?? "";
      found.push(...linksOfTag(tag, attributes));
    },
  }).end(text);
  return { found, base };
}

function inSitemap(text: string): Found[] {
  const found: Found[] = [];
  let content = "";
  const onopentag = (): void => {
    content = "";
  };
  const ontext = (part: string): void => {
    content += part;
  };
  const onclosetag = (tag: string): void => void (tag === "loc" && found.push([content, "page"]));
  new Parser({ onopentag, ontext, onclosetag }, { xmlMode: true }).end(text);
  return found;
}

const matches = (text: string, pattern: RegExp, kind: LinkKind): Found[] =>
  [...text.matchAll(pattern)].map(([, address]) => [address, kind]);

function resolved(found: Found[], base: URL): Link[] {
  return found.flatMap(([address = "", kind]) =>
    address.trim() && URL.canParse(address, base.href) ? { url: new URL(address, base), kind } : [],
  );
}

export function linksIn(text: string, contentType: string, url: URL): Link[] {
  if (url.pathname === "/robots.txt") return resolved(matches(text, /^\W*sitemap: *(\S+)/gim, "page"), url);
  if (contentType.includes("css")) return resolved(matches(text, /url\(\s*["']?([^"')\s]+)/g, "file"), url);
  if (!contentType.includes("html")) return contentType.includes("xml") ? resolved(inSitemap(text), url) : [];
  const { found, base } = inHtml(text);
  return resolved(found, URL.canParse(base, url.href) ? new URL(base, url) : url);
}
