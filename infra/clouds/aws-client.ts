// For the calls that AWS's provider does not offer: the same credentials and endpoints as it has, for AWS's own SDK.
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { z } from "zod";

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";

const json = <Value>(schema: z.ZodType<Value>): z.ZodType<Value | undefined> =>
  z
    .string()
    .transform((text): unknown => JSON.parse(text))
    .pipe(schema)
    .optional();

const text = z.string().optional();
const paths = json(z.array(z.string().transform((path) => path.replace(/^~/, homedir()))));

const providerSettings = z.object({
  accessKey: text,
  secretKey: text,
  token: text,
  profile: text,
  sharedConfigFiles: paths,
  sharedCredentialsFiles: paths,
  endpoints: json(z.array(z.record(z.string(), z.string()))),
  assumeRoles: json(z.array(z.object({ roleArn: text, sessionName: text, externalId: text, sourceIdentity: text }))),
  assumeRoleWithWebIdentity: json(
    z.object({ roleArn: text, sessionName: text, webIdentityToken: text, webIdentityTokenFile: text }),
  ),
});

export const AWS_KEYS: string[] = Object.keys(providerSettings.shape);

/** Gives a setting of the provider, by one of `AWS_KEYS`. */
export type AwsSettings = (key: string) => string | undefined;

interface Keys {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface ClientConfig {
  region: string;
  endpoint?: string;
  profile?: string;
  credentials?: Keys;
  maxAttempts: number;
}

const keysOf = (accessKeyId?: string, secretAccessKey?: string, sessionToken?: string): Keys | undefined =>
  accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined;

/** `service` is the name that the provider's `endpoints` have for it. */
export async function clientConfig(service: string, region: string, setting: AwsSettings): Promise<ClientConfig> {
  const settings = providerSettings.parse(Object.fromEntries(AWS_KEYS.map((key) => [key, setting(key)])));
  const { profile, endpoints = [], assumeRoles = [], assumeRoleWithWebIdentity: web } = settings;
  const { AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN } = process.env;
  // The provider prefers keys in the environment to AWS_PROFILE, and this SDK would not.
  let credentials =
    keysOf(settings.accessKey, settings.secretKey, settings.token) ??
    (profile ? undefined : keysOf(AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN));
  const configFor = (name: string): ClientConfig => ({
    region,
    profile,
    credentials,
    endpoint: endpoints.find((urls) => urls[name])?.[name],
    // SES takes one call a second, and the provider makes its own.
    maxAttempts: 6,
    ...{
      filepath: settings.sharedCredentialsFiles?.at(-1),
      configFilepath: settings.sharedConfigFiles?.at(-1),
      requestHandler: { connectionTimeout: 5000, socketTimeout: 20_000 },
    },
  });

  for (const role of [web, ...assumeRoles]) {
    if (!role?.roleArn) continue;
    const sts = new (await import("@aws-sdk/client-sts")).STS(configFor("sts"));
    const session = { RoleArn: role.roleArn, RoleSessionName: role.sessionName ?? "shoestring-infra" };
    const { Credentials } = await (role === web
      ? sts.assumeRoleWithWebIdentity({ ...session, WebIdentityToken: webTokenOf(web) })
      : sts.assumeRole({
          ...session,
          ExternalId: "externalId" in role ? role.externalId : undefined,
          SourceIdentity: "sourceIdentity" in role ? role.sourceIdentity : undefined,
        }));
    credentials = keysOf(Credentials?.AccessKeyId, Credentials?.SecretAccessKey, Credentials?.SessionToken);
  }
  return configFor(service);
}

function webTokenOf(web: { webIdentityToken?: string; webIdentityTokenFile?: string }): string {
  const file = web.webIdentityTokenFile ?? process.env.AWS_WEB_IDENTITY_TOKEN_FILE ?? "";
  return web.webIdentityToken ?? readFileSync(file, "utf8").trim();
}
