// Why there are no keys to sign with, and how to get some.
import { messageOf, printable, quote, shellWord } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { chainOf, type Profile } from "./profile.ts";
import { answerOf, RENEW_SESSION } from "./store-errors.ts";

const profileFlag = (name: string): string => `--profile ${printable(shellWord(name))}`;
const sentence = (text: string): string => text.replace(/\.?$/, ".");

export function mfaNeedsTerminal({ name }: Profile): string {
  return `The profile ${quote(name)} needs an MFA code, and there is no terminal to ask on. Run this on a terminal, or export temporary keys there and leave out --profile and AWS_PROFILE: eval "$(aws configure export-credentials ${profileFlag(name)} --format env)"`;
}

export function explainRoleError(error: unknown, role: string): string {
  const { code, message, status = 0 } = answerOf(error);
  const failed = `Cannot assume the role ${printable(role)}`;
  if (status < 400 || status === 404 || /^(Unknown|Error|SyntaxError)$/.test(code))
    return `${failed}: the answer is not that of STS. Check AWS_ENDPOINT_URL_STS, and AWS_ENDPOINT_URL, which also applies to STS.`;
  return `${failed} (${code}). ${roleAdvice(code, message)}\n  STS said: ${message}`;
}

function roleAdvice(code: string, message: string): string {
  if (/MultiFactorAuthentication/i.test(message)) return "Check mfa_serial, and try again with the next MFA code.";
  if (code === "ExpiredToken") return `The source's session token has expired. ${RENEW_SESSION}`;
  if (/^(InvalidClientTokenId|SignatureDoesNotMatch)$/.test(code)) return "Check the keys of the source profile.";
  if (/IdentityToken|ExpiredTokenException/.test(code)) return "Get a new web identity token.";
  if (code === "AccessDenied")
    return "The role's trust policy must admit the caller, who may also need sts:AssumeRole, an external_id or an mfa_serial.";
  return "Check the role's settings.";
}

/** `program` is the profile whose credential_process supplies the keys, if any does. */
export function explainCredentialError(error: unknown, profile: Profile, program: string | undefined): string {
  if (error instanceof Failure) return error.message;
  const { message, status } = answerOf(error);
  const [source = profile.name, settings = {}] = chainOf(profile).at(-1) ?? [];
  // The SDK makes a profile's web identity call without our plugin.
  if (status !== undefined && settings.role_arn) return explainRoleError(error, settings.role_arn);
  if (program !== undefined && /^Command failed|credential_process/.test(message)) {
    // The first line repeats the command, whose arguments may be secret.
    const complaint = messageOf(error).trim().split("\n").slice(1).at(-1) ?? "it gave no reason";
    const cause = message.startsWith("Command failed") ? printable(complaint.slice(0, 300)) : message;
    return `The credential_process of the profile ${quote(program)} failed: ${sentence(cause)} Run it by hand to see more.`;
  }
  if (settings.sso_session || settings.sso_start_url) {
    if (/sso login|UnauthorizedException/.test(message))
      return `The SSO session of the profile ${quote(source)} has expired or was never started. Run: aws sso login ${profileFlag(source)}`;
    return `SSO gave no keys for the profile ${quote(source)}: ${sentence(message)} Check its sso_ settings, and that the role is assigned to you.`;
  }
  if (settings.login_session)
    return `The session of the profile ${quote(source)} is not usable: ${sentence(message)} Run: aws login ${profileFlag(source)}`;
  if (!(source in profile.sections) && (profile.chosenBy || source !== profile.name)) {
    const origin = source === profile.name ? profile.chosenBy : "source_profile";
    return `No usable credentials: the profile ${quote(source)} from ${origin} is not in the AWS config files. See the names with: aws configure list-profiles`;
  }
  const fix = profile.chosenBy
    ? `Check the profile ${quote(source)}, or leave out ${profile.chosenBy} to use exported keys.`
    : "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or name a profile from ~/.aws that has keys.";
  return `No usable credentials: ${sentence(message)} ${fix}`;
}
