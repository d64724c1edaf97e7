// Loads no Pulumi code, because set-cors uses it too.

export const isPolicyDenial = (said: string): boolean =>
  /explicit deny in a service control policy|no service control policy allows/.test(said);

/**
 * The cause and the fix, if `said` holds AWS's words for a denial that no IAM permission can lift.
 * `toMove` says how the caller's user gets to the account's own region.
 */
export function explainPolicyDenial(said: string, region: string | undefined, toMove: string): string | undefined {
  if (!isPolicyDenial(said)) return undefined;
  return [
    `A service control policy denies this call${region ? ` in ${region}` : ""}, and no IAM permission overrides that.`,
    "Most likely the account is held to one region: AWS's new sign-up gives us-east-2, eu-north-1 or ap-southeast-2, and https://settings.aws.com shows which.",
    toMove,
    "If the region is right, or the account is in an organisation, ask whoever manages its policies to allow the call.",
  ].join("\n  ");
}

export const wrongAccount = (caller: string, own: string): string =>
  `These AWS credentials are of the account ${caller}, and the stack is in ${own}. Use credentials of that account.`;
