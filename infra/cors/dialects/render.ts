import { isPlainAscii } from "../../support/ascii.ts";
import { printable } from "../../support/text.ts";
import type { CorsRule } from "../rule.ts";

export const FORMATS = ["json", "cli", "xml", "cloudformation", "pulumi"] as const;

export type Format = (typeof FORMATS)[number];

/** A rule as the S3 API, its console and its CLI name things. */
export interface ApiRule {
  ID?: string;
  AllowedOrigins: string[] | undefined;
  AllowedMethods: string[] | undefined;
  AllowedHeaders?: string[];
  ExposeHeaders?: string[];
  MaxAgeSeconds?: number;
}

export function toApi(rule: CorsRule): ApiRule {
  return {
    ID: rule.id,
    AllowedOrigins: rule.allowedOrigins,
    AllowedMethods: rule.allowedMethods,
    AllowedHeaders: rule.allowedHeaders,
    ExposeHeaders: rule.exposeHeaders,
    MaxAgeSeconds: rule.maxAgeSeconds,
  };
}

function toCloudFormation(rule: CorsRule): object {
  const { ID, ExposeHeaders, MaxAgeSeconds, ...same } = toApi(rule);
  return { Id: ID, ...same, ExposedHeaders: ExposeHeaders, MaxAge: MaxAgeSeconds };
}

export function toXml(rules: CorsRule[]): string {
  const names = new Map([
    ["&", "amp"],
    ["<", "lt"],
    [">", "gt"],
  ]);
  const asText = (value: string): string =>
    value.replace(
      isPlainAscii(value) ? /[&<>]/g : /[&<>\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu,
      (character) => `&${names.get(character) ?? `#${character.codePointAt(0)}`};`,
    );
  const elements = (rule: CorsRule): string[] =>
    Object.entries(toApi(rule)).flatMap(([key, value]) => {
      const tag = Array.isArray(value) ? key.slice(0, -1) : key;
      return [value ?? []].flat().map((item) => `    <${tag}>${asText(String(item))}</${tag}>`);
    });
  return [
    '<CORSConfiguration xmlns="http://s3.amazonaws.com/doc/2006-03-01/">',
    ...rules.flatMap((rule) => ["  <CORSRule>", ...elements(rule), "  </CORSRule>"]),
    "</CORSConfiguration>",
  ].join("\n");
}

/** JSON that is also safe to print on a terminal. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, null, 2).split("\n").map(printable).join("\n");
}

export function render(rules: CorsRule[], format: Format): string {
  if (format === "xml") return toXml(rules);
  return toJson(
    {
      json: rules.map(toApi),
      cli: { CORSRules: rules.map(toApi) },
      cloudformation: { CorsConfiguration: { CorsRules: rules.map(toCloudFormation) } },
      pulumi: { corsRules: rules },
    }[format],
  );
}
