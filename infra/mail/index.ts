import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { onAws, type Tagged } from "../clouds/aws-account.ts";
import { tagsFrom } from "../clouds/aws-tags.ts";
import { parseArgs } from "../config/args.ts";
import { GuardedComponent } from "../state/guarded.ts";
import { reclaiming } from "../state/scope.ts";
import { mapValues } from "../support/records.ts";
import { SET } from "./children.ts";
import type { MailCredentials } from "./credentials.ts";
import { type Findings, guardMail } from "./guard.ts";
import { createIdentity, createRecords } from "./identity.ts";
import { createNotices } from "./notices.ts";
import { type MailRecord, recordsTable, zoneFile } from "./records.ts";
import { sendersOf } from "./senders.ts";
import { mailSettings } from "./settings.ts";
import { createUser, refuseLongNames } from "./users.ts";

export { type MailCredentials, mailEnvFile } from "./credentials.ts";
export type { MailRecord } from "./records.ts";

export interface MailSenderArgs {
  /** What comes after the @. Addresses on its subdomains work too. */
  domain: string;
  /** Each app's addresses by its name, or a list such as `["noreply", "shop=orders@example.com"]`. @default noreply */
  senders?: Record<string, string | string[]> | string[];
  /** Gets bounces, complaints and alarms, once it has confirmed. @default nobody */
  notify?: string;
  /** `cloudflare` needs @pulumi/cloudflare. With `manual`, you add `records` yourself. @default cloudflare */
  dns?: "cloudflare" | "manual";
  /** The label or the whole name of a subdomain with no other use. @default bounce */
  mailFrom?: string;
  /** Sends through the SES identity that the domain already has, and never changes it. @default false */
  existingIdentity?: boolean;
  /** Makes none of the trial calls that test the Cloudflare token's permissions. @default false */
  skipPermissionChecks?: boolean;
  /** The stack whose DNS records this one takes over, or its own name after lost state. @default none */
  takeOverFrom?: string;
}

/** Amazon SES for a domain, with its DNS records and credentials for each app. */
export class MailSender extends GuardedComponent<Findings & Tagged> {
  readonly configurationSet: aws.sesv2.ConfigurationSet;
  /** Undefined with `existingIdentity`. */
  readonly identity?: aws.sesv2.EmailIdentity;
  /** Only with `notify`. */
  readonly topic?: aws.sns.Topic;
  /** By sender. */
  readonly users: Record<string, aws.iam.User>;
  /** What each app needs to send. Secret. */
  readonly senders: pulumi.Output<Record<string, MailCredentials>>;
  /** The DNS records that the mail needs. DMARC is among them unless you have a policy of your own. */
  readonly records: pulumi.Output<MailRecord[]>;
  readonly recordsTable: pulumi.Output<string>;
  readonly zoneFile: pulumi.Output<string>;

  constructor(name: string, args: MailSenderArgs, opts?: pulumi.ComponentResourceOptions) {
    const values = parseArgs(mailSettings, args, `MailSender ${name}`);
    const senders = sendersOf(values);
    refuseLongNames(name, senders.keys());
    const guarding = onAws(name, opts, {
      kind: "mail",
      tagActions: ["ses:TagResource", "iam:TagUser", "sns:TagResource", "cloudwatch:TagResource"],
      guard: (scope, stored) => guardMail(scope, values, stored),
    });
    super("shoestring:index:MailSender", name, opts, guarding);
    const { scope, findings } = this;
    scope.warn(findings.then(({ warnings }) => warnings));
    const tagsFor = tagsFrom(findings);
    const mayReclaim = values.takeOverFrom !== undefined;

    const set = new aws.sesv2.ConfigurationSet(
      SET.nameIn(name),
      {
        configurationSetName: findings.then(({ setName }) => setName),
        suppressionOptions: { suppressedReasons: ["BOUNCE", "COMPLAINT"] },
        // CloudWatch bills for these. The alarms use the account's own rates, which are free.
        reputationOptions: { reputationMetricsEnabled: false },
        tags: tagsFor(SET.nameIn(name)),
      },
      scope.precious(
        { because: "all mail would fail until the new one is made" },
        // SES may fill these in with its defaults.
        {
          ignoreChanges: ["deliveryOptions"],
          ...(mayReclaim && reclaiming(findings.then(({ reclaimed }) => reclaimed.set))),
        },
      ),
    );
    this.configurationSet = set;
    this.identity = values.existingIdentity ? undefined : createIdentity(scope, values, set, findings);
    this.topic = values.notify
      ? createNotices(scope, { address: values.notify, mayReclaim }, set, findings)
      : undefined;

    const records = findings.then((found) => createRecords(scope, values, found, this.identity));
    this.records = pulumi.output(records);
    this.recordsTable = this.records.apply(recordsTable);
    this.zoneFile = this.records.apply(zoneFile);

    const theirSet = findings.then(({ identity }) => (values.existingIdentity ? identity?.defaultSet : undefined));
    const users = mapValues(Object.fromEntries(senders), (addresses, sender) =>
      createUser(scope, sender, addresses, { set, theirSet, tagsFor }),
    );
    this.users = mapValues(users, ({ user }) => user);
    this.senders = pulumi.secret(mapValues(users, ({ credentials }) => credentials));
  }
}
