// The keys of a stack file that belong to a provider, such as aws:region. Those that are not listed pass unchecked.
import { quote } from "../support/text.ts";
import { type Entries, splitNamespace } from "./raw.ts";
import type { KeyInfo, SettingFault } from "./settings.ts";

interface ProviderSetting extends KeyInfo {
  pattern?: RegExp;
}

const CREDENTIALS = [
  "aws:secretKey",
  "aws:token",
  "gcp:accessToken",
  "gcp:credentials",
  "cloudflare:apiKey",
  "cloudflare:apiToken",
  "cloudflare:apiUserServiceKey",
];

const tidy = (typed: string): string => typed.trim().toLowerCase().replace(/[_ ]+/g, "-");

export const PROVIDER_SETTINGS = new Map<string, ProviderSetting>([
  [
    "aws:region",
    {
      example: "us-east-1",
      pattern: /^[a-z]{2,4}(-[a-z]+)+-\d+$/,
      // Also for eu-west1, and for a zone such as eu-west-1a.
      repairs: (typed) => [tidy(typed).replace(/-?(\d+)[a-z]?$/, "-$1")],
    },
  ],
  ["gcp:project", { example: "my-project-id", pattern: /^([a-z0-9.-]+:)?[a-z][a-z0-9-]{4,28}[a-z0-9]$/ }],
  ...CREDENTIALS.map((key): [string, ProviderSetting] => [key, { example: "", secret: true }]),
]);

export const isCredentialName = (key: string): boolean =>
  /(token|secret|password|(api|access|secret)_?key)$/i.test(key);

export function plainSecret(key: string): SettingFault {
  const message = "is a secret stored in plain text. Encrypt it, and use a new value if the file was shared.";
  return { key, message, meant: key };
}

export function providerProblems(entries: Entries, needed: string[]): SettingFault[] {
  const missing = needed.filter((key) => !entries.has(key)).map((key) => ({ key, message: "is required." }));
  const wrong = [...entries].flatMap(([key, { value, encrypted }]): SettingFault[] => {
    const known = PROVIDER_SETTINGS.get(key);
    if (!known || encrypted) return [];
    const isKeyFilePath = key === "gcp:credentials" && !value.includes("{");
    if (known.secret) return isKeyFilePath ? [] : [plainSecret(key)];
    return known.pattern?.test(value)
      ? []
      : [{ key, message: `${quote(value)} is not a ${splitNamespace(key)[1]} such as ${known.example}.` }];
  });
  return [...missing, ...wrong];
}
