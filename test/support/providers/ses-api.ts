// A stand-in for the calls of SES's v2 API that the provider and the mail stack make. moto lacks most of them.
import { randomBytes } from "node:crypto";
import { serve } from "../../../scripts/support/loopback.ts";

/** In no table of regions, so a record can only have it from this server's answer. */
export const SIGNING_ZONE = "a31d.dkim.stand-in.amazonses.com";

function reject(status, type, message) {
  throw { status, headers: { "x-amzn-errortype": type }, body: JSON.stringify({ message }) };
}

const found = (item, what) => item ?? reject(404, "NotFoundException", `${what} does not exist.`);

function put(items, name, item) {
  if (items[name]) reject(400, "AlreadyExistsException", `<${name}> already exist.`);
  items[name] = item;
  return item;
}

export class SesApi {
  identities = {};
  sets = {};
  sent = [];
  account = { SendingEnabled: true, EnforcementStatus: "HEALTHY", ProductionAccessEnabled: false };
  /** Gives the message of a denial, for a request that is to get one. */
  deny = () => undefined;

  #identity = (name) => found(this.identities[name], `Email identity <${name}>`);
  #set = (name) => found(this.sets[name], `Configuration set <${name}>`);
  #tagged = (arn) => (arn.includes(":identity/") ? this.#identity : this.#set)(arn.replace(/.*\//, ""));

  addIdentity(name, { DkimAttributes, ...more } = {}) {
    const Tokens = [1, 2, 3].map(() => randomBytes(16).toString("hex"));
    return put(this.identities, name, {
      IdentityType: "DOMAIN",
      VerifiedForSendingStatus: false,
      VerificationStatus: "PENDING",
      FeedbackForwardingStatus: true,
      MailFromAttributes: { BehaviorOnMxFailure: "USE_DEFAULT_VALUE" },
      DkimAttributes: {
        SigningEnabled: true,
        Status: "PENDING",
        Tokens,
        SigningHostedZone: SIGNING_ZONE,
        SigningAttributesOrigin: "AWS_SES",
        NextSigningKeyLength: "RSA_2048_BIT",
        CurrentSigningKeyLength: "RSA_2048_BIT",
        LastKeyGenerationTimestamp: 1_790_000_000,
        ...DkimAttributes,
      },
      ...more,
    });
  }

  /** What SES does once it has seen the records. */
  confirm(name) {
    const identity = this.#identity(name);
    Object.assign(identity, { VerifiedForSendingStatus: true, VerificationStatus: "SUCCESS" });
    identity.DkimAttributes.Status = "SUCCESS";
    if (identity.MailFromAttributes.MailFromDomain) identity.MailFromAttributes.MailFromDomainStatus = "SUCCESS";
  }

  #routes = {
    "GET account": () => this.account,
    "GET tags": ({ ResourceArn }) => ({ Tags: this.#tagged(ResourceArn).Tags ?? [] }),
    "POST tags": ({ ResourceArn, Tags }) => {
      const item = this.#tagged(ResourceArn);
      item.Tags = [...(item.Tags ?? []).filter(({ Key }) => !Tags.some((tag) => tag.Key === Key)), ...Tags];
    },
    "POST outbound-emails": (body) => ({ MessageId: String(this.sent.push(body)) }),
    "POST identities": ({ EmailIdentity, ConfigurationSetName, DkimSigningAttributes, Tags }) => {
      if (ConfigurationSetName) this.#set(ConfigurationSetName);
      return this.addIdentity(EmailIdentity, { ConfigurationSetName, DkimAttributes: DkimSigningAttributes, Tags });
    },
    "GET identities/*": (_body, name) => this.#identity(name),
    "DELETE identities/*": (_body, name) => this.#identity(name) && delete this.identities[name],
    "PUT identities/*/configuration-set": ({ ConfigurationSetName }, name) =>
      Object.assign(this.#identity(name), { ConfigurationSetName }),
    "PUT identities/*/mail-from": ({ MailFromDomain, BehaviorOnMxFailure = "USE_DEFAULT_VALUE" }, name) => {
      const MailFromDomainStatus = MailFromDomain && "PENDING";
      this.#identity(name).MailFromAttributes = { MailFromDomain, MailFromDomainStatus, BehaviorOnMxFailure };
    },
    "POST configuration-sets": (body) =>
      put(this.sets, body.ConfigurationSetName, {
        SendingOptions: { SendingEnabled: true },
        DeliveryOptions: { TlsPolicy: "OPTIONAL" },
        ...body,
        events: {},
      }),
    "GET configuration-sets/*": (_body, name) => this.#set(name),
    "DELETE configuration-sets/*": (_body, name) => this.#set(name) && delete this.sets[name],
    "POST configuration-sets/*/event-destinations": ({ EventDestinationName: Name, EventDestination }, name) =>
      put(this.#set(name).events, Name, { Name, ...EventDestination }),
    "GET configuration-sets/*/event-destinations": (_body, name) => ({
      EventDestinations: Object.values(this.#set(name).events),
    }),
    "PUT configuration-sets/*/event-destinations/*": ({ EventDestination }, name, event) =>
      Object.assign(this.#set(name).events[event], EventDestination),
    "DELETE configuration-sets/*/event-destinations/*": (_body, name, event) => delete this.#set(name).events[event],
  };

  #answer(request) {
    const [kind, name, part, inner] = request.url.split("?")[0].split("/").slice(3);
    const route = `${request.method} ${[kind, name && "*", part, inner && "*"].filter(Boolean).join("/")}`;
    const query = Object.fromEntries(new URL(request.url, this.url).searchParams);
    try {
      if (this.deny(request)) reject(403, "AccessDeniedException", this.deny(request));
      const perform = this.#routes[route] ?? reject(400, "BadRequestException", `There is no stand-in for ${route}`);
      const result = perform({ ...query, ...JSON.parse(request.body || "{}") }, name, inner);
      return { body: JSON.stringify(typeof result === "object" ? result : {}) };
    } catch (reply) {
      if (reply instanceof Error) throw reply;
      return reply;
    }
  }

  async start() {
    const { url, requests, close } = await serve((request) => this.#answer(request));
    const writes = () => requests.filter(({ method }) => method !== "GET").map((one) => `${one.method} ${one.url}`);
    return Object.assign(this, { url, requests, writes, close });
  }
}
