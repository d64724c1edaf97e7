import { toApi } from "../../infra/cors/dialects/render.ts";
import { type CorsRule, tidy } from "../../infra/cors/rule.ts";
import { firstLineOf, printable } from "../../infra/support/text.ts";
import { type AddressingStyle, bucketUrl, isVirtualHosted } from "../stacks/cors/bucket-url.ts";
import { Failure } from "../support/command.ts";
import { trustProfileBundle } from "../support/network.ts";
import { type KeySource, keySource } from "./credentials.ts";
import { addressingStyleOf, endpointOf, type Profile, readProfile } from "./profile.ts";
import { DeleteBucketCorsCommand, GetBucketCorsCommand, PutBucketCorsCommand, S3Client } from "./sdk.ts";
import { answerOf, explain, explainSilence, type Operation, refusesPathStyle } from "./store-errors.ts";
import { isAws, isR2, normalEndpoint, type StoreOptions } from "./store-options.ts";
import { sendMd5Only, treatEmptyAsNoRules } from "./store-quirks.ts";
import { TIMEOUT_MS, transport } from "./transport.ts";

// The bundled SDK is pinned, so its warning about future releases on Node 20 does not apply.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";

/** How to address a bucket. The store's answers can correct it. */
interface Route {
  region: string;
  style: AddressingStyle | undefined;
}

/** The three CORS calls, and no others: keys that allow only these must be enough. */
export class Store {
  /** Undefined for AWS's own. */
  readonly endpoint: string | undefined;
  readonly region: string;
  readonly #profile: Profile;
  readonly #style: AddressingStyle | undefined;
  readonly #keys: KeySource;
  readonly #clients = new Map<string, S3Client>();
  readonly #routes = new Map<string, Route>();

  static async open({ endpoint, region, profile: name, ignoreConfiguredEndpoint }: StoreOptions): Promise<Store> {
    const { config } = new S3Client({ profile: name, requestHandler: transport });
    const profile = await readProfile(name);
    trustProfileBundle(profile.settings.ca_bundle);
    const configured = async (): Promise<string | undefined> =>
      endpointOf(profile) ??
      config.serviceConfiguredEndpoint?.().catch((error: unknown) => {
        throw new Failure(`Cannot tell the endpoint from the AWS config. ${printable(firstLineOf(error))}`, 2);
      });
    const typed = endpoint ?? (ignoreConfiguredEndpoint ? undefined : await configured());
    const url = typed === undefined ? undefined : normalEndpoint(typed);
    return new Store(
      url,
      region ?? (url && isR2(url) ? "auto" : await config.region().catch(() => "us-east-1")),
      profile,
    );
  }

  private constructor(endpoint: string | undefined, region: string, profile: Profile) {
    this.endpoint = endpoint;
    this.region = region;
    this.#profile = profile;
    this.#style = addressingStyleOf(profile);
    this.#keys = keySource(profile, region);
  }

  /** What makes a bucket's name unique. All of an AWS partition is one store, however it is addressed. */
  get identity(): string {
    if (this.endpoint && !isAws(this.endpoint)) return this.endpoint;
    return this.region.startsWith("cn-") ? "aws-cn" : this.region.startsWith("us-gov-") ? "aws-us-gov" : "aws";
  }

  /** Follows what earlier calls found out about the bucket's region and addressing style. */
  urlOf(bucket: string): string {
    const { region, style } = this.#routeTo(bucket);
    return bucketUrl(bucket, region, this.endpoint, style);
  }

  async read(bucket: string): Promise<CorsRule[]> {
    const { CORSRules } = await this.#call("read", bucket, (client, abortSignal) =>
      client
        .send(treatEmptyAsNoRules(new GetBucketCorsCommand({ Bucket: bucket })), { abortSignal })
        .catch((error: unknown) => {
          // Backblaze B2 spells it with "Cors".
          if (/^NoSuchCORSConfiguration$/i.test(answerOf(error).code)) return { CORSRules: [] };
          throw error;
        }),
    );
    // An answer without a list is some other server's page.
    if (!CORSRules)
      throw explain({ code: "NotS3", message: "", status: 200, server: "" }, "read", bucket, this.endpoint);
    return CORSRules.map((rule) =>
      tidy({
        id: rule.ID,
        allowedOrigins: rule.AllowedOrigins ?? [],
        allowedMethods: rule.AllowedMethods ?? [],
        allowedHeaders: rule.AllowedHeaders,
        exposeHeaders: rule.ExposeHeaders,
        maxAgeSeconds: rule.MaxAgeSeconds,
      }),
    );
  }

  /** S3 refuses an empty list, so no rules is a delete. */
  async write(bucket: string, rules: CorsRule[]): Promise<void> {
    await this.#call("write", bucket, (client, abortSignal) =>
      rules.length === 0
        ? client.send(new DeleteBucketCorsCommand({ Bucket: bucket }), { abortSignal })
        : client.send(
            new PutBucketCorsCommand({ Bucket: bucket, CORSConfiguration: { CORSRules: rules.map(toApi) } }),
            { abortSignal },
          ),
    );
  }

  #routeTo(bucket: string): Route {
    return this.#routes.get(bucket) ?? { region: this.region, style: this.#style };
  }

  async #call<Result>(
    operation: Operation,
    bucket: string,
    send: (client: S3Client, signal: AbortSignal) => Promise<Result>,
    mayMove = true,
  ): Promise<Result> {
    // Before the clock starts: keys may come from a person or a slow program.
    await this.#keys();
    const { region, style } = this.#routeTo(bucket);
    const isVirtual = isVirtualHosted(bucket, this.endpoint, style);
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), TIMEOUT_MS);
    try {
      return await send(this.#client(region, isVirtual), timeout.signal);
    } catch (error) {
      const answer = answerOf(error);
      if (answer.status === undefined)
        throw explainSilence(error, this.urlOf(bucket), isVirtual && style === "virtual");
      if (refusesPathStyle(answer) && !style && !isVirtual && isVirtualHosted(bucket, this.endpoint, "virtual")) {
        this.#routes.set(bucket, { region, style: "virtual" });
        return await this.#call(operation, bucket, send, mayMove);
      }
      // The SDK's own followRegionRedirects misses AuthorizationHeaderMalformed.
      if (!mayMove || !answer.region || answer.region === region)
        throw explain(answer, operation, bucket, this.endpoint);
      this.#routes.set(bucket, { region: answer.region, style });
      return await this.#call(operation, bucket, send, false);
    } finally {
      clearTimeout(timer);
    }
  }

  #client(region: string, isVirtual: boolean): S3Client {
    const key = `${region} ${isVirtual}`;
    const known = this.#clients.get(key);
    if (known) return known;
    const client = new S3Client({
      region,
      profile: this.#profile.chosenBy && this.#profile.name,
      credentials: this.#keys,
      endpoint: this.endpoint,
      // `open` has settled the endpoint.
      ignoreConfiguredEndpointUrls: true,
      forcePathStyle: !isVirtual,
      requestHandler: transport,
      requestChecksumCalculation: "WHEN_REQUIRED",
    });
    sendMd5Only(client);
    this.#clients.set(key, client);
    return client;
  }
}
