import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { parseArgs } from "../config/args.ts";
import { GuardedComponent } from "../state/guarded.ts";
import { mapValues } from "../support/records.ts";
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
}

/** Amazon SES for a domain, with its DNS records and credentials for each app. */
export class MailSender extends GuardedComponent<Findings> {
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
    super("shoestring:index:MailSender", name, opts, (stored, component) => guardMail(name, values, stored, component));
    this.warn(this.findings.then(({ warnings }) => warnings));

    const set = new aws.sesv2.ConfigurationSet(
      `${name}-configuration-set`,
      {
        configurationSetName: this.findings.then(({ setName }) => setName),
        suppressionOptions: { suppressedReasons: ["BOUNCE", "COMPLAINT"] },
        // CloudWatch bills for these. The alarms use the account's own rates, which are free.
        reputationOptions: { reputationMetricsEnabled: false },
      },
      // SES may fill these in with its defaults.
      { parent: this, deleteBeforeReplace: true, ignoreChanges: ["deliveryOptions"] },
    );
    this.configurationSet = set;
    this.identity = values.existingIdentity ? undefined : createIdentity(name, values, set, this);
    this.topic = values.notify ? createNotices(name, values.notify, set, this) : undefined;

    const records = this.findings.then((findings) => createRecords(name, values, findings, this.identity, this));
    this.records = pulumi.output(records);
    this.recordsTable = this.records.apply(recordsTable);
    this.zoneFile = this.records.apply(zoneFile);

    const theirSet = this.findings.then(({ identity }) => (values.existingIdentity ? identity?.defaultSet : undefined));
    const users = mapValues(Object.fromEntries(senders), (addresses, sender) =>
      createUser(name, sender, addresses, { set, theirSet }, this),
    );
    this.users = mapValues(users, ({ user }) => user);
    this.senders = pulumi.secret(mapValues(users, ({ credentials }) => credentials));
    this.registerOutputs();
  }
}
