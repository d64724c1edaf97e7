// Puts a healthy stand-in on loopback for all that `verify` asks about a deployed stack.
import { once } from "node:events";
import { createServer } from "node:https";
import { delimiter, join } from "node:path";
import { onTestFinished } from "vitest";
import { shellWord } from "../../../infra/support/text.ts";
import { startWorker } from "../../../scripts/stacks/site/purge-worker.ts";
import { writeExecutable } from "../../../scripts/support/executable.ts";
import { serve } from "../../../scripts/support/loopback.ts";
import { engine } from "../deployment.ts";
import { serveDns } from "../mail/dns.ts";
import { serveSmtp, smtpPassword } from "../mail/smtp.ts";
import { SesApi } from "../providers/ses-api.ts";
import { sitesOnLoopback } from "../purging-site.ts";
import { scratchFile, scratchFolder } from "../scripts.ts";
import { selfSigned } from "../self-signed.ts";
import { consoleAnswer, saidAt } from "../vpn-power.ts";
import { wireguardPort } from "../wireguard-responder.ts";

const KEYS = { AWS_ACCESS_KEY_ID: "stand-in", AWS_SECRET_ACCESS_KEY: "stand-in" };

async function served(answer) {
  const server = await serve(answer);
  onTestFinished(server.close);
  return server.url;
}

/** Each gives the environment, and changes the addresses in `outputs` to those of its servers. */
const WORLDS = {
  async cors() {
    const headers = Object.fromEntries(
      ["origin", "methods", "headers"].map((one) => [`access-control-allow-${one}`, "*"]),
    );
    return { AWS_ENDPOINT_URL: await served(() => ({ headers })) };
  },

  "build-secrets": async () => ({
    GOOGLE_OAUTH_ACCESS_TOKEN: "stand-in",
    CLOUDSDK_API_ENDPOINT_OVERRIDES_CLOUDKMS: await served(() => ({ body: "{}" })),
  }),

  async vpn(outputs, { account }) {
    const stored = account.list("aws:ssm/parameter:Parameter").find(({ inputs }) => inputs.name.endsWith("/server"));
    outputs.probe.ports = [await wireguardPort(JSON.parse(stored.inputs.value).privateKey)];
    // PPTP's port is fixed, so no stand-in can count on having it.
    Object.assign(outputs, { address: "127.0.0.1", pptp: false });
    const launched = "2026-01-01T12:00:00Z";
    const instance = `<instanceState><name>running</name></instanceState><launchTime>${launched}</launchTime>`;
    const described = `<R><reservationSet><item><instancesSet><item>${instance}</item></instancesSet></item></reservationSet></R>`;
    const ec2 = ({ body }) =>
      body.includes("GetConsoleOutput") ? consoleAnswer(saidAt(launched, "ready")) : { body: described };
    return { ...KEYS, AWS_ENDPOINT_URL_EC2: await served(ec2) };
  },

  async site(outputs, { cloudflare, netlify }) {
    const worker = await startWorker(cloudflare.workers.at(outputs.webhookUrl));
    onTestFinished(worker.stop);
    outputs.webhookUrl = worker.url;
    for (const hook of netlify.hooks) hook.data.url = worker.url;
    const pem = selfSigned("edge", outputs.hosts.map((host) => `DNS:${host}`).join());
    const edge = createServer({ key: pem, cert: pem }, ({ url }, response) => {
      response.writeHead(200, {
        "cf-cache-status": url === "/" ? "HIT" : "DYNAMIC",
        "cf-ray": "1",
        connection: "close",
      });
      response.end();
    });
    await once(edge.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void edge.close());
    return sitesOnLoopback({ port: edge.address().port, ca: pem });
  },

  async mail({ domain, region, records, senders }, { cloudflare }) {
    const [ses, dns] = [await new SesApi().start(), await serveDns(() => cloudflare.records)];
    onTestFinished(() => Promise.all([ses.close(), dns.close()]));
    const keys = records.filter(({ type }) => type === "CNAME").map(({ content }) => /^([^.]+)\.(.*)/.exec(content));
    const MailFromDomain = records.find(({ type }) => type === "MX")?.name;
    const { DkimAttributes } = ses.addIdentity(domain, { MailFromAttributes: { MailFromDomain } });
    Object.assign(DkimAttributes, { Tokens: keys.map(([, token]) => token), SigningHostedZone: keys[0][2] });
    ses.confirm(domain);
    const logins = Object.values(senders).map(({ smtp }) => smtp);
    const smtp = await serveSmtp(Object.fromEntries(logins.map(({ user }) => [user, "secret"])), region);
    for (const login of logins)
      Object.assign(login, { host: "127.0.0.1", port: smtp.port, password: smtpPassword("secret", region) });
    const { NODE_EXTRA_CA_CERTS } = smtp.env;
    return { ...KEYS, NODE_EXTRA_CA_CERTS, MAIL_DNS_SERVER: dns.address, AWS_ENDPOINT_URL_SESV2: ses.url };
  },
};

/** Gives the environment for `verify`. Where the outputs had to change, its Pulumi gives those in place of the state's. */
export async function verifiable(kind, outputs, sandbox) {
  const stored = JSON.stringify(outputs);
  const env = await WORLDS[kind](outputs, sandbox);
  if (JSON.stringify(outputs) === stored) return env;
  const [bin, { PATH }] = [scratchFolder(), sandbox.env];
  const changed = scratchFile("outputs.json", JSON.stringify(outputs));
  writeExecutable(
    join(bin, "pulumi"),
    `#!/bin/sh\n[ "$1 $2" != "stack output" ] || exec cat ${changed}\nPATH=${shellWord(PATH)} exec ${shellWord(engine)} "$@"\n`,
  );
  return { ...env, PATH: bin + delimiter + PATH };
}
