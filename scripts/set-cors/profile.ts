// The AWS profile in use, for the settings that the SDK does not read as the aws CLI does.
import { quote } from "../../infra/support/text.ts";
import type { AddressingStyle } from "../stacks/cors/bucket-url.ts";
import { Failure } from "../support/command.ts";
import { parseKnownFiles } from "./sdk.ts";

export type Section = Record<string, string | undefined>;

export interface Profile {
  name: string;
  /** Undefined for the default one. */
  chosenBy: "--profile" | "AWS_PROFILE" | undefined;
  settings: Section;
  /** All of ~/.aws/config and ~/.aws/credentials. */
  sections: Record<string, Section>;
}

export async function readProfile(flag: string | undefined): Promise<Profile> {
  const name = flag || process.env.AWS_PROFILE || "default";
  const chosenBy = flag ? "--profile" : process.env.AWS_PROFILE ? "AWS_PROFILE" : undefined;
  const sections = await parseKnownFiles({});
  return { name, chosenBy, settings: sections[name] ?? {}, sections };
}

export function addressingStyleOf({ name, settings }: Profile): AddressingStyle | undefined {
  const style = settings["s3.addressing_style"] ?? "auto";
  if (style === "auto") return undefined;
  if (style === "path" || style === "virtual") return style;
  throw new Failure(`The profile ${quote(name)} has addressing_style ${quote(style)}. Use auto, path or virtual.`, 2);
}

/** The SDK looks for an endpoint only in the profile of AWS_PROFILE, and never in that of --profile. */
export function endpointOf({ chosenBy, settings, sections }: Profile): string | undefined {
  const { AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_S3, AWS_IGNORE_CONFIGURED_ENDPOINT_URLS } = process.env;
  const isIgnored = (AWS_IGNORE_CONFIGURED_ENDPOINT_URLS ?? settings.ignore_configured_endpoint_urls) === "true";
  if (chosenBy !== "--profile" || isIgnored || AWS_ENDPOINT_URL_S3 || AWS_ENDPOINT_URL) return undefined;
  return sections[`services.${settings.services}`]?.["s3.endpoint_url"] ?? settings.endpoint_url;
}

/** The profile, then each that it takes its keys from. */
export function chainOf({ name, sections }: Profile): [name: string, settings: Section][] {
  const chain = new Map<string, Section>();
  for (let next: string | undefined = name; next && !chain.has(next); ) {
    const settings: Section = sections[next] ?? {};
    chain.set(next, settings);
    next = settings.role_arn && settings.source_profile;
  }
  return [...chain];
}

/** Whether the profile names a role, a program or a session to get its keys from. */
export function fetchesItsKeys({ settings }: Profile): boolean {
  const sources = ["credential_process", "sso_session", "sso_start_url", "login_session"];
  if (settings.role_arn) sources.push("source_profile", "credential_source", "web_identity_token_file");
  return sources.some((key) => settings[key]);
}
