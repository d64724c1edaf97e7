// An IAM user for each sender.
import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import type { TagsFor } from "../clouds/aws-tags.ts";
import { Refusal } from "../problems/refusal.ts";
import type { Scope } from "../state/scope.ts";
import type { MailCredentials } from "./credentials.ts";
import { smtpHost } from "./regions.ts";
import { MAX_USER_NAME } from "./senders.ts";

export function refuseLongNames(name: string, senders: Iterable<string>): void {
  for (const sender of senders) {
    const excess = `${name}-user-${sender}`.length - MAX_USER_NAME;
    if (excess > 0)
      throw new Refusal(
        "name-too-long",
        `MailSender ${name}: the IAM user of ${sender} would have too long a name. Shorten either by ${excess}.`,
      );
  }
}

/** `setArns` are the configuration sets that a mail may pass through, ours first. */
function sendingPolicy(addresses: string[], setArns: string[]): string {
  // SES also asks for the identity of a verified recipient, and of a From address that is verified by itself.
  const identities = setArns[0]?.replace(/configuration-set\/.*/, "identity/*");
  const allow = { Effect: "Allow", Action: ["ses:SendEmail", "ses:SendRawEmail"] };
  return JSON.stringify({
    Version: "2012-10-17",
    Statement: [
      { ...allow, Resource: identities, Condition: { StringLike: { "ses:FromAddress": addresses } } },
      // No mail goes out on this alone, and AWS does not promise the From address when it checks a set.
      { ...allow, Resource: [...new Set(setArns)] },
    ],
  });
}

export interface SenderUser {
  user: aws.iam.User;
  credentials: pulumi.Output<MailCredentials>;
}

export interface ForUsers {
  set: aws.sesv2.ConfigurationSet;
  /** The default configuration set of an existing identity. */
  theirSet: Promise<string | undefined>;
  tagsFor: TagsFor;
}

export function createUser(
  scope: Scope,
  sender: string,
  addresses: string[],
  { set, theirSet, tagsFor }: ForUsers,
): SenderUser {
  const { name } = scope;
  const keyName = `${name}-key-${sender}`;
  const user = new aws.iam.User(
    `${name}-user-${sender}`,
    // With it, the provider makes a call that AWS denies to accounts from its new sign-up. A key that was added in the
    // console then stops the delete, but can do nothing, since the policy goes first.
    { forceDestroy: false, tags: tagsFor(`${name}-user-${sender}`) },
    scope.precious({ because: `its app's key would stop working. To get a new key, replace ${keyName}` }),
  );
  const policy = pulumi
    .all([set.arn, theirSet])
    .apply(([arn, theirs]) => sendingPolicy(addresses, theirs ? [arn, arn.replace(/[^/]*$/, theirs)] : [arn]));
  new aws.iam.UserPolicy(`${name}-policy-${sender}`, { user: user.name, policy }, scope.replaceable());
  const key = new aws.iam.AccessKey(keyName, { user: user.name }, scope.replaceable());
  const credentials = pulumi.output({
    addresses,
    region: set.region,
    configurationSet: set.configurationSetName,
    // The provider derives the password for its region, and the guard keeps that from changing.
    smtp: { host: set.region.apply(smtpHost), port: 587, user: key.id, password: key.sesSmtpPasswordV4 },
    api: { accessKeyId: key.id, secretAccessKey: key.secret },
  });
  return { user, credentials };
}
