// A deployed stack, the guest that runs its user-data, and what the tests do with the two.
import { afterAll, expect } from "vitest";
import { clientFiles } from "../../infra/vpn/profiles.ts";
import { deployment } from "../support/deployment.ts";
import { boot } from "./machine.ts";

export const ODD_PASSWORD = String.raw`a b#c\d$e'f*g;h=i`;
export const THROUGH_NAT = "2000000 bytes as 203.0.113.10";
// By its log: pppd exits with 19 or 16, depending on how soon the server hangs up after refusing.
export const LOGIN_REFUSED = { output: expect.stringContaining("MS-CHAP authentication failed") };
export const MINUTES = { timeout: 300_000, interval: 3000 };
export const CURL_TIMED_OUT = 28;

export function vpnLab(changes = {}) {
  const vpn = deployment("vpn", {
    users: "laptop,phone,desk",
    dnsServers: "192.0.2.53",
    "passwords.desk": { secret: ODD_PASSWORD },
    ...changes,
  });
  const history = new Map();
  const versioned = ([Name, Value]) => {
    const last = history.get(Name) ?? { Version: 0 };
    if (last.Value !== Value) history.set(Name, { Name, Value, Version: last.Version + 1 });
    return history.get(Name);
  };
  const asStored = (values) => JSON.stringify(Object.entries(values).map(versioned));

  const lab = {
    vpn,
    guest: undefined,
    outputs: undefined,
    sh: (...args) => lab.guest.sh(...args),
    attempt: (...args) => lab.guest.attempt(...args),

    /** Values by parameter name. */
    parameters: () =>
      Object.fromEntries(
        vpn.sandbox.account.list("aws:ssm/parameter:Parameter").map(({ inputs }) => [inputs.name, inputs.value]),
      ),
    instance: () => vpn.sandbox.account.list("aws:ec2/instance:Instance")[0].inputs,
    files: (user, routes) => clientFiles(lab.outputs.clients[user], routes),
    profile: (user) => lab.files(user)["shoestring.conf"],

    async up(settings = {}) {
      const pairs = Object.entries(settings).flatMap(([key, value]) => ["--plaintext", `${key}=${value}`]);
      if (pairs.length > 0) await vpn.sandbox.pulumi(["config", "set-all", ...pairs]);
      const steps = await vpn.run("up");
      lab.outputs = await vpn.sandbox.outputs();
      return steps;
    },

    async firstBoot(seedFiles = {}, arch = "amd64") {
      const seed = { "user-data": lab.instance().userData, "parameters.json": asStored(lab.parameters()) };
      lab.guest = await boot(vpn.sandbox.folder, { ...seed, ...seedFiles }, arch);
    },

    /** Only once the server is ready, since the client would bring pppd with it. */
    installPptpClient: () =>
      lab.sh(
        "DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=240 install -qy --no-install-recommends pptp-linux",
      ),

    /** Hands the stand-in Parameter Store its values. */
    store: (values = lab.parameters()) =>
      lab.sh('put() { echo "$1" >/harness/next; mv /harness/next /harness/parameters.json; }; put', asStored(values)),

    /** What the timer does each minute. */
    poll: () => lab.sh("/opt/shoestring-vpn/poll.sh"),

    async change(settings) {
      expect((await lab.up(settings)).filter((step) => step.startsWith("replace"))).toEqual([]);
      await lab.store();
      await lab.poll();
    },

    async dial(user, password = lab.outputs.clients[user].pptp.password, options = ["require-mppe-128"]) {
      await lab.sh("hang_up");
      return lab.attempt("dial", user, password, ...options);
    },

    async expectBothCarry(user) {
      expect(await lab.dial(user)).toMatchObject({ code: 0, output: expect.stringContaining("MPPE 128-bit") });
      expect(await lab.sh("fetch pptp")).toBe(THROUGH_NAT);
      await lab.sh("wg_up", lab.profile(user));
      expect(await lab.sh("fetch wg")).toBe(THROUGH_NAT);
    },
  };
  afterAll(() => lab.guest?.stop());
  return lab;
}
