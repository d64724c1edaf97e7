// Where SES is. New regions keep coming, so one that is in no list gets only a warning.

import { command } from "../problems/commands.ts";
import { type Message, say } from "../problems/message.ts";
import { type Problem, problem } from "../problems/problem.ts";

const words = (text: string): string[] => text.trim().split(/\s+/);

const WITH_SMTP = words(`
  us-east-1 us-east-2 us-west-1 us-west-2 us-gov-west-1 us-gov-east-1 ca-central-1 sa-east-1
  eu-central-1 eu-north-1 eu-west-1 eu-west-2 eu-west-3
  ap-south-1 ap-northeast-1 ap-northeast-2 ap-northeast-3 ap-southeast-1 ap-southeast-2`);

const WITHOUT_SMTP = words(`
  af-south-1 ap-south-2 ap-southeast-3 ap-southeast-5 ca-west-1
  eu-central-2 eu-south-1 il-central-1 me-central-1 me-south-1`);

const WITHOUT_SES = words("ap-east-1 sa-west-1 cn-north-1 cn-northwest-1");

const NEAR: [start: RegExp, region: string][] = [
  [/^(ap-south|me)-/, "ap-south-1"],
  [/^(ap|cn)-/, "ap-southeast-1"],
  [/^ca-/, "ca-central-1"],
  [/^sa-/, "sa-east-1"],
];

export function regionProblem(region: string): Problem | undefined {
  const lacks = WITHOUT_SES.includes(region) ? "SES" : WITHOUT_SMTP.includes(region) && "SMTP endpoint for SES";
  if (!lacks) return undefined;
  const near = NEAR.find(([start]) => start.test(region))?.[1] ?? "eu-central-1";
  return problem(
    "region-lacks-ses",
    say`aws:region is ${region}, which has no ${lacks}. For a region near it that has both, run: ${command.set("aws:region", near)}`,
  );
}

export function regionWarnings(region: string): Message[] {
  if (WITH_SMTP.includes(region)) return [];
  return [say`${region} is not known to have SES with SMTP. After the up, ${command.verify} tries a login.`];
}

export const smtpHost = (region: string): string => `email-smtp.${region}.amazonaws.com`;

/** Only for an answer of SES that lacks the zone, since it differs between identities too. */
export function usualSigningZone(region: string): string {
  return ["ap-northeast-3", "us-gov-east-1"].includes(region) ? `dkim.${region}.amazonses.com` : "dkim.amazonses.com";
}
