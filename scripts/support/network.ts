// How a request gets out: through which proxy, trusting which certificates, and what to say when it does not.
// What only a proxy or a CA bundle needs is loaded only when one is set.
import { readFileSync } from "node:fs";
import type { Agent, ClientRequest } from "node:http";
import type { RequestOptions } from "node:https";
import { BlockList, connect, isIP, type Socket } from "node:net";
import type { SecureContext } from "node:tls";
import type { HttpsProxyAgent } from "https-proxy-agent";
import { isRecord } from "../../infra/support/records.ts";
import { fileErrorOf, firstLineOf, printable, quote } from "../../infra/support/text.ts";
import { FailureWithFix } from "./command.ts";

const TUNNEL_TIMEOUT_MS = 10_000;
// A proxy would reach its own machine at these addresses, and its own instance's metadata.
const NEVER_PROXIED = "localhost,127.0.0.0/8,::1,169.254.0.0/16,fd00:ec2::/32";

interface Setting {
  name: string;
  value: string;
}

const agents = new Map<string, Promise<Agent>>();
let profileBundle: Setting | undefined;

/** The AWS profile's ca_bundle, for all later requests. AWS_CA_BUNDLE comes before it. */
export function trustProfileBundle(path: string | undefined): void {
  profileBundle = path ? { name: "the profile's ca_bundle", value: path } : undefined;
}

/** Options to spread into those of `request` from node:http or node:https. */
export async function connectionFor(url: URL): Promise<RequestOptions> {
  const proxy = proxyFor(url);
  const bundle = url.protocol === "https:" || /^https:/i.test(proxy?.value ?? "") ? caBundle() : undefined;
  if (!proxy && !bundle) return {};
  const key = JSON.stringify([url.protocol, proxy, bundle]);
  const agent = agents.get(key) ?? createAgent(url, proxy, bundle);
  agents.set(key, agent);
  return { agent: await agent };
}

/** The variable that sends `url` to a proxy. Its value may hold a password. */
export function proxyFor(url: URL): Setting | undefined {
  const proxy = variable(url.protocol === "https:" ? "https_proxy" : "http_proxy");
  if (!proxy) return undefined;
  const exempt = `${NEVER_PROXIED},${variable("no_proxy")?.value ?? ""}`.toLowerCase().split(/[\s,]+/);
  return exempt.some((entry) => covers(entry, url)) ? undefined : proxy;
}

/** As in the aws CLI, the lower-case name wins, even when it is empty. */
function variable(lowerCase: string): Setting | undefined {
  const name = lowerCase in process.env ? lowerCase : lowerCase.toUpperCase();
  const value = process.env[name]?.trim();
  return value ? { name, value } : undefined;
}

const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, "$1");

// Not proxy-from-env, for which "example.com" leaves out the subdomains that the aws CLI takes in.
function covers(entry: string, { hostname, port, protocol }: URL): boolean {
  const host = withoutBrackets(hostname);
  const [, network = "", bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
  if (bits) return isInNetwork(host, network, Number(bits));
  const name = withoutBrackets(entry.replace(/^\*?\./, ""));
  const spellings = [host, `${hostname}:${port || (protocol === "https:" ? 443 : 80)}`];
  return name === "*" || (name !== "" && spellings.some((spelling) => `.${spelling}`.endsWith(`.${name}`)));
}

function isInNetwork(host: string, network: string, bits: number): boolean {
  const version = isIP(host);
  if (version === 0 || version !== isIP(network) || bits > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? "ipv4" : "ipv6";
  const networks = new BlockList();
  networks.addSubnet(network, bits, family);
  return networks.check(host, family);
}

function caBundle(): Setting | undefined {
  const value = process.env.AWS_CA_BUNDLE;
  return value ? { name: "AWS_CA_BUNDLE", value } : profileBundle;
}

/** Adds the bundle to what Node trusts, since one run may reach both a private store and a public site. */
async function trust({ name, value }: Setting): Promise<SecureContext> {
  const [{ createSecureContext }, { X509Certificate }] = await Promise.all([import("node:tls"), import("node:crypto")]);
  // The `ca` option would drop Node's own authorities, and parsing them again is slow.
  const trusted = createSecureContext();
  const authorities: { addCACert(pem: string): void } = trusted.context;
  try {
    const pem = readFileSync(value, "utf8");
    // Node would pass over a file without certificates in silence.
    if (!pem.includes("CERTIFICATE-----")) throw new Error("it holds no PEM certificate");
    new X509Certificate(pem);
    authorities.addCACert(pem);
  } catch (error) {
    const fault = codeOf(error).startsWith("ERR_OSSL") ? "its certificate is damaged" : printable(fileErrorOf(error));
    throw new FailureWithFix(
      `Cannot use ${quote(value)} from ${name}: ${fault}.`,
      "Point it at a file of PEM certificates.",
    );
  }
  try {
    if (process.env.NODE_EXTRA_CA_CERTS) authorities.addCACert(readFileSync(process.env.NODE_EXTRA_CA_CERTS, "utf8"));
  } catch {
    // Node warns of this file itself.
  }
  return trusted;
}

/** The address apart from the password, so that no message and no library's log can show it. */
function parseProxy({ name, value }: Setting): { address: URL; headers: Record<string, string> } {
  const scheme = /^([a-z][a-z\d+]*):\/\//i.exec(value)?.[1];
  if (scheme && !/^https?$/i.test(scheme))
    throw new FailureWithFix(
      `${name} names a ${scheme}:// proxy, which is not supported.`,
      "Use an http:// or https:// one.",
    );
  try {
    const { origin, username, password, pathname, search, hash } = new URL(scheme ? value : `http://${value}`);
    if (`${pathname}${search}${hash}`.includes("@")) throw new Error("part of the password was read as the host");
    const login = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString("base64");
    return {
      address: new URL(origin),
      headers: username || password ? { "Proxy-Authorization": `Basic ${login}` } : {},
    };
  } catch {
    throw new FailureWithFix(
      `${name} is not a URL such as http://USER:PASSWORD@proxy.example.com:3128.`,
      "Percent-encode any / ? # or % in the password.",
    );
  }
}

async function createAgent(url: URL, proxy: Setting | undefined, bundle: Setting | undefined): Promise<Agent> {
  const secureContext = bundle && (await trust(bundle));
  if (!proxy) return new (await import("node:https")).Agent({ keepAlive: true, secureContext });
  return (url.protocol === "https:" ? tunnellingAgent : forwardingAgent)(proxy, secureContext);
}

type Target = Parameters<HttpsProxyAgent<string>["connect"]>[1];

async function tunnellingAgent(proxy: Setting, secureContext: SecureContext | undefined): Promise<Agent> {
  const { address, headers } = parseProxy(proxy);
  const { HttpsProxyAgent } = await import("https-proxy-agent");
  class Tunnelling extends HttpsProxyAgent<string> {
    override async connect(request: ClientRequest, target: Target): Promise<Socket> {
      // A request's own time-out cannot end the wait for a tunnel.
      const patience = new AbortController();
      const timer = setTimeout(() => patience.abort(), TUNNEL_TIMEOUT_MS);
      this.connectOpts.signal = patience.signal;
      let status = 0;
      request.once("proxyConnect", ({ statusCode }: { statusCode: number }) => {
        status = statusCode;
      });
      const trusting = target.secureEndpoint ? { ...target, secureContext } : target;
      const socket = await super.connect(request, trusting).finally(() => clearTimeout(timer));
      // The library would pass the proxy's refusal off as the server's answer.
      if (status !== 200) throw proxyRefusal(proxy, status, target.host);
      return socket;
    }
  }
  return new Tunnelling(address, { keepAlive: true, secureContext, headers });
}

async function forwardingAgent(proxy: Setting, secureContext: SecureContext | undefined): Promise<Agent> {
  const { address, headers } = parseProxy(proxy);
  const [{ HttpProxyAgent }, tls] = await Promise.all([import("http-proxy-agent"), import("node:tls")]);
  class Forwarding extends HttpProxyAgent<string> {
    // The library's own waits beyond the request's time-out, and logs the password when DEBUG is set.
    override async connect(request: ClientRequest, target: Target): Promise<Socket> {
      request.prependOnceListener("response", (response) => {
        if (response.statusCode !== 407) return;
        response.resume();
        request.emit("error", proxyRefusal(proxy, 407, target.host));
      });
      return address.protocol === "https:" ? tls.connect(this.connectOpts) : connect(this.connectOpts);
    }
  }
  return new Forwarding(address, { secureContext, headers });
}

function proxyRefusal(proxy: Setting, status: number, host = "the server"): FailureWithFix {
  const fix =
    status === 407
      ? `Give it a valid user name and password: ${proxy.name}=http://USER:PASSWORD@HOST:PORT`
      : "Check that name, then have the proxy allow it or add it to NO_PROXY.";
  return new FailureWithFix(`The proxy in ${proxy.name} refused to connect to ${host} (HTTP ${status}).`, fix);
}

function codeOf(error: unknown): string {
  return isRecord(error) && typeof error.code === "string" ? error.code : "";
}

/** The cause and the fix for a request that got no answer. `source` is what the user should check for a typo. */
export function explainNetworkError(error: unknown, url: URL, source = "the address"): FailureWithFix {
  if (error instanceof FailureWithFix) return error;
  const proxy = proxyFor(url);
  const route = proxy ? ` through the proxy in ${proxy.name}` : "";
  const check = proxy ? `Check ${proxy.name}, or add the host to NO_PROXY.` : `Check ${source} and your network.`;
  const say = (cause: string, fix = check): FailureWithFix =>
    new FailureWithFix(`Cannot reach ${url.origin}${route}: ${cause}.`, fix);
  const code = codeOf(error);
  if (/^(ENOTFOUND|EAI_)/.test(code))
    return say(`${proxy ? "the proxy's" : "its"} name was not found in DNS (${code})`);
  if (code === "ECONNREFUSED") return say(`the connection was refused (${code})`);
  if (/^(ECONNRESET|EPIPE)$/.test(code)) return say(`the connection was cut (${code})`);
  if (code === "ETIMEDOUT" || (error instanceof Error && /^(Abort|Timeout)Error$/.test(error.name)))
    return say("it timed out without an answer");
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID")
    return say(`the certificate is for another name (${code})`, `Check ${source}.`);
  if (/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/.test(code))
    return say(`the certificate is not valid today (${code})`, "Check this computer's clock, or have it renewed.");
  if (/SELF_SIGNED|^UNABLE_TO_(GET_ISSUER|VERIFY)|^CERT_(UNTRUSTED|SIGNATURE)/.test(code)) {
    const bundle = caBundle();
    const fix = bundle
      ? `Add its issuer's certificate to ${quote(bundle.value)}, which ${bundle.name} names.`
      : "Set AWS_CA_BUNDLE to a PEM file with its issuer's certificate.";
    return say(`the certificate is not trusted (${code})`, fix);
  }
  if (/^(EPROTO|ERR_SSL_)/.test(code))
    return say(
      `the TLS handshake failed (${code})`,
      `Check whether ${proxy?.name ?? source} should begin with http://.`,
    );
  return say(printable(firstLineOf(error).slice(0, 300)) || code || "there is no connection");
}
