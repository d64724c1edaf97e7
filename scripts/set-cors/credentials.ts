// Gets the keys once for all buckets and regions, apart from any request to the store.
import { isRecord } from "../../infra/support/records.ts";
import { printable, quote } from "../../infra/support/text.ts";
import { Failure } from "../support/command.ts";
import { explainNetworkError } from "../support/network.ts";
import { ask } from "./confirm.ts";
import { explainCredentialError, explainRoleError, mfaNeedsTerminal } from "./credential-errors.ts";
import { chainOf, fetchesItsKeys, type Profile } from "./profile.ts";
import { defaultProvider, loadIniProvider } from "./sdk.ts";
import { StoreFailure } from "./store-errors.ts";
import { talk } from "./terminal.ts";
import { originOf, TIMEOUT_MS, type Transport, transport } from "./transport.ts";

type Keys = Awaited<ReturnType<ReturnType<typeof defaultProvider>>>;
type ProviderOptions = NonNullable<Parameters<typeof defaultProvider>[0]>;
type StsPlugin = NonNullable<ProviderOptions["clientPlugins"]>[number];

export type KeySource = () => Promise<Keys>;

const PATIENCE_MS = 3000;

const hasExportedKeys = (): boolean => Boolean(process.env.AWS_ACCESS_KEY_ID && process.env.AWS_SECRET_ACCESS_KEY);

/** A failure is remembered too, so that nobody is asked for a code once for each bucket. */
export function keySource(profile: Profile, region: string): KeySource {
  let latest: Promise<Keys> | undefined;
  return async () => {
    if (!latest && profile.chosenBy === "AWS_PROFILE" && hasExportedKeys()) {
      talk(
        `Using the profile ${quote(profile.name)} from AWS_PROFILE, where the aws CLI would use the exported AWS_ACCESS_KEY_ID. To use the exported keys, unset AWS_PROFILE.`,
      );
    }
    latest ??= fetchKeys(profile, region);
    const awaited = latest;
    const { expiration } = await awaited;
    // A question may have waited for longer than the keys last.
    if (latest === awaited && expiration && expiration.getTime() < Date.now()) latest = fetchKeys(profile, region);
    return latest;
  };
}

async function fetchKeys(profile: Profile, region: string): Promise<Keys> {
  // The SDK reports an SSO service that it cannot reach as an expired session.
  let unreachable: string | undefined;
  const requestHandler: Transport = {
    handle(request) {
      unreachable = undefined;
      // Not the SDK's own signal, whose time runs while an MFA code is typed.
      return transport.handle(request, { abortSignal: AbortSignal.timeout(TIMEOUT_MS) }).catch((error: unknown) => {
        unreachable = explainNetworkError(error, originOf(request), "the profile").message;
        throw error;
      });
    },
  };
  const silence = (): void => {};
  const name = profile.chosenBy && profile.name;
  const chain = profile.chosenBy || !hasExportedKeys() ? chainOf(profile) : [];
  const [program] = chain.find(([, settings]) => settings.credential_process) ?? [];
  const reminder =
    program === undefined
      ? undefined
      : setTimeout(() => talk(`Waiting for the credential_process of the profile ${quote(program)}...`), PATIENCE_MS);
  const options: ProviderOptions = {
    profile: name,
    logger: { debug: silence, info: silence, warn: silence, error: silence },
    clientConfig: { requestHandler },
    // The SDK asks before it has the source's keys, and crashes if those fail meanwhile. The plugin asks after.
    mfaCodeProvider: async () => "",
    clientPlugins: [assumingRoles(profile, () => clearTimeout(reminder))],
  };
  try {
    // The whole chain would run a failed program again, hide its error and go on to another identity.
    const hasOwnSource = chain.length > 0 && fetchesItsKeys(profile);
    const provider = hasOwnSource ? (await loadIniProvider()).fromIni(options) : defaultProvider(options);
    return await provider({ callerClientConfig: { requestHandler, profile: name, region: async () => region } });
  } catch (error) {
    const message = unreachable
      ? `Cannot fetch credentials. ${unreachable}`
      : explainCredentialError(error, profile, program);
    throw new StoreFailure(message, { code: "NoCredentials", message, server: "" });
  } finally {
    clearTimeout(reminder);
  }
}

/** Fills in the MFA code of each call to STS, and names the role when one is refused. */
function assumingRoles(profile: Profile, onCall: () => void): StsPlugin {
  return {
    applyToStack: (stack) =>
      stack.add(
        (next) => async (args) => {
          onCall();
          const input: Record<string, unknown> = isRecord(args.input) ? args.input : {};
          if (input.SerialNumber) input.TokenCode = await askForCode(String(input.SerialNumber), profile);
          return next(args).catch((error: unknown) => {
            throw new Failure(explainRoleError(error, String(input.RoleArn)));
          });
        },
        { step: "initialize" },
      ),
  };
}

async function askForCode(device: string, profile: Profile): Promise<string> {
  const code = (await ask(`MFA code for ${printable(device)}: `))?.replace(/\s/g, "");
  if (code === undefined) throw new Failure(mfaNeedsTerminal(profile));
  if (!/^\d{6}$/.test(code)) throw new Failure("An MFA code has six digits. Run the command again.");
  return code;
}
