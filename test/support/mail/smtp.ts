// A stand-in for SES's SMTP endpoint, and the receiver that judges what it sends.
import { createHmac, generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { authenticate, dkimSign } from "mailauth";
import { SMTPServer } from "smtp-server";
import { onTestFinished } from "vitest";
import { plainContent } from "../../../infra/support/dns.ts";
import { scratchFile } from "../scripts.ts";
import { selfSigned } from "../self-signed.ts";
import { resolveIn } from "./dns.ts";

const SES_ADDRESS = "192.0.2.25";

/** By the steps in "Obtaining Amazon SES SMTP credentials" of AWS's developer guide. */
export function smtpPassword(secret, region) {
  const steps = ["11111111", region, "ses", "aws4_request", "SendRawEmail"];
  const signature = steps.reduce((key, step) => createHmac("sha256", key).update(step).digest(), `AWS4${secret}`);
  return Buffer.concat([Buffer.of(4), signature]).toString("base64");
}

const refusal = (responseCode, message) => Object.assign(new Error(message), { responseCode });

/** `secrets` are those of IAM's keys, by id. `env` points a client at it. */
export async function serveSmtp(secrets, region) {
  const pem = selfSigned("smtp", "IP:127.0.0.1");
  const self = { received: [], rejection: undefined };
  const server = new SMTPServer({
    key: pem,
    cert: pem,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth({ username, password }, _session, done) {
      const isRight = username in secrets && password === smtpPassword(secrets[username], region);
      done(isRight ? null : refusal(535, "Authentication Credentials Invalid"), { user: username });
    },
    async onData(stream, { envelope, user }, done) {
      const message = await text(stream);
      if (self.rejection) return done(refusal(554, self.rejection));
      self.received.push({ user, to: envelope.rcptTo.map(({ address }) => address), message });
      done();
    },
  });
  // A client that distrusts the certificate hangs up.
  server.on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => new Promise((done) => server.close(done)));
  const { port } = server.server.address();
  const env = { SMTP_HOST: "127.0.0.1", SMTP_PORT: String(port), NODE_EXTRA_CA_CERTS: scratchFile("ca.pem", pem) };
  return Object.assign(self, { port, env });
}

function keyRecord(name) {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const content = `p=${publicKey.export({ type: "spki", format: "der" }).toString("base64")}`;
  return { record: { type: "TXT", name, content }, privateKey: privateKey.export({ type: "pkcs8", format: "pem" }) };
}

/** Signs as SES does for `identity`: as the domain with one of its three keys, and as amazonses.com. */
export async function sendOn(message, domain, { DkimAttributes, MailFromAttributes }) {
  const [selector] = DkimAttributes.Tokens;
  const own = keyRecord(`${selector}.${DkimAttributes.SigningHostedZone}`);
  const amazons = keyRecord("shared._domainkey.amazonses.com");
  const { signatures } = await dkimSign(message, {
    signatureData: [
      { signingDomain: domain, selector, privateKey: own.privateKey },
      { signingDomain: "amazonses.com", selector: "shared", privateKey: amazons.privateKey },
    ],
  });
  const spf = { type: "TXT", name: "amazonses.com", content: `v=spf1 ip4:${SES_ADDRESS} -all` };
  const sender = `0100-stand-in@${MailFromAttributes.MailFromDomain ?? "amazonses.com"}`;

  /** The verdicts of a receiver that finds `records` in DNS, beside those that AWS publishes. */
  return async (records) => {
    const all = [...records, own.record, amazons.record, spf];
    async function resolver(name, type) {
      const texts = resolveIn(all, name, type).map(({ content }) => [plainContent(type, content)]);
      if (texts.length === 0) throw Object.assign(new Error(`no ${type} at ${name}`), { code: "ENOTFOUND" });
      return texts;
    }
    const options = { ip: SES_ADDRESS, helo: "out.amazonses.com", mta: "receiver.test", sender, resolver };
    const verdicts = await authenticate(signatures + message, { ...options, disableArc: true, disableBimi: true });
    return {
      spf: verdicts.spf.status.result,
      dkim: verdicts.dkim.results.find(({ signingDomain }) => signingDomain === domain).status.result,
      dmarc: verdicts.dmarc.status.result,
    };
  };
}
