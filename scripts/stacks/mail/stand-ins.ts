// Stand-ins for the two things that the program asks without a provider: SES about the identity, and public DNS.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { flag } from "../../../infra/config/values.ts";
import { isRecord } from "../../../infra/support/records.ts";
import type { RunningStandIns } from "../../rehearsal/sandbox.ts";
import type { StandInAccount } from "../../rehearsal/stand-ins/account.ts";
import { type Reply, serve } from "../../support/loopback.ts";
import type { Configured } from "../../support/stack-file.ts";

const NO_SUCH_NAME = 0x8183;

function identityReply(account: StandInAccount, domain: string, isTheirs: boolean): Reply {
  const signing = account.get("aws:sesv2/emailIdentity:EmailIdentity", domain)?.outputs.dkimSigningAttributes;
  const Tokens = isRecord(signing) ? signing.tokens : isTheirs && ["first", "second", "third"];
  if (!Tokens) return { status: 404, headers: { "x-amzn-errortype": "NotFoundException" }, body: "{}" };
  const DkimAttributes = { Tokens, SigningEnabled: true, SigningHostedZone: "dkim.stand-in.example" };
  return { body: JSON.stringify({ DkimAttributes }) };
}

export async function startStandIns(account: StandInAccount, configured: Configured): Promise<RunningStandIns> {
  const isTheirs = flag.safeParse(configured("existingIdentity")).data === true;
  const ses = await serve(({ url }) =>
    identityReply(account, url.replace(/.*\//, ""), isTheirs && url.includes("/identities/")),
  );
  const dns = createSocket("udp4", (query, { port, address }) => {
    query.writeUInt16BE(NO_SUCH_NAME, 2);
    dns.send(query, port, address);
  });
  await once(dns.bind(0, "127.0.0.1"), "listening");
  return {
    env: {
      AWS_ENDPOINT_URL_SESV2: ses.url,
      AWS_ACCESS_KEY_ID: "stand-in",
      AWS_SECRET_ACCESS_KEY: "stand-in",
      MAIL_DNS_SERVER: `127.0.0.1:${dns.address().port}`,
    },
    close: () => Promise.all([ses.close(), once(dns.close(), "close")]),
  };
}
