import { expect, test } from "vitest";
import { tunnelAddress } from "../../infra/vpn/addresses.ts";
import { architectureOf } from "../../infra/vpn/instance-types.ts";
import { publicKeyOf, randomKey } from "../../infra/vpn/keys.ts";
import { planOf, problemsOf } from "../support/config.ts";

const names = (count) => Array.from({ length: count }, (_, n) => `user-${n}-`.padEnd(32, "x"));
const ports = (plan) =>
  plan
    .named("vpn-firewall")
    .inputs.ingress.map(({ protocol, fromPort, cidrBlocks }) => `${protocol} ${fromPort} ${cidrBlocks}`);

test("only the ports of what is switched on are open", async () => {
  const [both, wireguard] = [await planOf("vpn"), await planOf("vpn", { pptp: "false" })];
  const udp = [51820, 443, 123, 53].map((port) => `udp ${port} 0.0.0.0/0`);
  expect(ports(both)).toEqual(["tcp 1723 0.0.0.0/0", "47 0 0.0.0.0/0", ...udp]);
  expect([ports(wireguard), wireguard.warnings]).toEqual([udp, []]);
  expect(wireguard.named("vpn-instance").inputs.userData).toContain("PPTP=false");
  const ssh = {
    wireguard: "false",
    allowedRanges: "198.51.100.0/24",
    sshPublicKey: "ssh-ed25519 AAAA me",
    sshRanges: "203.0.113.7",
  };
  expect(ports(await planOf("vpn", ssh))).toEqual([
    "tcp 1723 198.51.100.0/24",
    "47 0 198.51.100.0/24",
    "tcp 22 203.0.113.7/32",
  ]);
});

const ranges = (count) => Array.from({ length: count }, (_, n) => `203.0.113.${n}`);
const settingsOf = (plan) => JSON.parse(plan.named("vpn-settings").inputs.value);

test.each([
  [{ wireguardPort: "53" }, [53, 443, 123]],
  [{ fallbackPorts: "4500, 51820" }, [51820, 4500]],
  [{ fallbackPorts: "" }, [51820]],
  [{ fallbackPorts: "None" }, [51820]],
  [{ allowedRanges: ranges(10) }, [51820, 443, 123, 53]],
  [{ allowedRanges: ranges(15) }, [51820, 443], "UDP 123, 53 will not"],
  [{ allowedRanges: ranges(20) }, [51820], "UDP 443, 123, 53 will not"],
])("the firewall and the server agree on WireGuard's ports: %#", async (changes, expected, warning) => {
  const plan = await planOf("vpn", changes);
  const { ingress } = plan.named("vpn-firewall").inputs;
  expect(ingress.filter(({ protocol }) => protocol === "udp").map(({ fromPort }) => fromPort)).toEqual(expected);
  expect(settingsOf(plan).ports).toEqual(expected);
  expect(plan.warnings.slice(1)).toEqual(warning ? [expect.stringContaining(warning)] : []);
});

test("resolvers, ports, the MTU and the idle limit are data, and no part of user-data", async () => {
  const changes = {
    dnsServers: "8.8.8.8",
    wireguardPort: "4500",
    fallbackPorts: "443",
    mtu: "1200",
    idleMinutes: "2h",
  };
  const [changed, plain] = [await planOf("vpn", changes), await planOf("vpn")];
  expect(settingsOf(changed)).toMatchObject({
    dnsServers: ["8.8.8.8"],
    ports: [4500, 443],
    mtu: 1200,
    idleMinutes: 120,
  });
  expect(settingsOf(plain)).toMatchObject({ mtu: 1280, idleMinutes: 0 });
  expect(changed.named("vpn-instance").inputs.userData).toBe(plain.named("vpn-instance").inputs.userData);
});

test.each(["", "[]"])("users may be %j, with a warning", async (users) => {
  const plan = await planOf("vpn", { users });
  expect(plan.ofType("Parameter").map(({ name }) => name)).toEqual(["vpn-server", "vpn-settings"]);
  expect(plan.warnings).toContainEqual(expect.stringContaining("nobody can connect"));
});

test("a type outside the free plan is named, with one that is in it", async () => {
  const warningsOf = async (instanceType) => (await planOf("vpn", { instanceType, pptp: "false" })).warnings;
  expect(await warningsOf("t4g.nano")).toEqual([expect.stringMatching(/may not run t4g.nano.*instanceType t4g.micro/)]);
  expect(await warningsOf("t4g.micro")).toEqual([]);
});

test("ARM types are told from the rest", () => {
  const arm = ["t4g.nano", "a1.medium", "m7gd.large", "im4gn.large", "g5g.xlarge"];
  const x86 = ["t3a.nano", "g4dn.xlarge", "m7i-flex.large", "gr6.4xlarge"];
  expect([...arm, ...x86].filter((type) => architectureOf(type) === "arm64")).toEqual(arm);
});

test("the instance is hardened, in its own network, and may read only its own parameters", async () => {
  const plan = await planOf("vpn");
  expect(plan.named("vpn-instance").inputs).toMatchObject({
    instanceType: "t3.micro",
    subnetId: expect.stringMatching(/^subnet-/),
    metadataOptions: { httpTokens: "required", httpPutResponseHopLimit: 1 },
    rootBlockDevice: { encrypted: true },
    creditSpecification: { cpuCredits: "standard" },
  });
  expect(plan.named("vpn-subnet").inputs.availabilityZone).toBe("us-east-1a");
  const arn = `arn:aws:ssm:us-east-1:123456789012:parameter${plan.named("vpn-server").inputs.name.replace(/\/server$/, "")}`;
  expect(JSON.parse(plan.named("vpn-read-parameters").inputs.policy).Statement).toEqual([
    { Effect: "Allow", Action: "ssm:GetParametersByPath", Resource: [arn, `${arn}/*`] },
  ]);
});

test("100 users fit the limits, with the same user-data as two", async () => {
  const [user] = names(1);
  const plan = await planOf("vpn", { users: names(100), [`passwords.${user}`]: { secret: `${"\\".repeat(127)}x` } });
  const { userData } = plan.named("vpn-instance").inputs;
  expect(Math.max(...plan.ofType("Parameter").map(({ inputs }) => inputs.value.length))).toBeLessThan(4096);
  expect(Buffer.byteLength(userData)).toBeLessThan(16_384);
  expect(userData).toBe((await planOf("vpn")).named("vpn-instance").inputs.userData);
});

function namesThatCollide() {
  const seen = new Map();
  for (let n = 0; ; n++) {
    const address = tunnelAddress(`u${n}`, "pptp");
    if (seen.has(address)) return [seen.get(address), `u${n}`];
    seen.set(address, `u${n}`);
  }
}

test.each([
  [{ users: names(101) }, "takes 100"],
  [{ users: namesThatCollide() }, "same tunnel address"],
  [{ users: "Ann,ann" }, "only in case"],
  ...["*", "zoë", "../x", 'a"b'].map((name) => [{ users: [name] }, "is not a user name"]),
  ...[
    "@/etc/passwd",
    "pässwörter",
    "line\nbreak",
    'say "hello"',
    "/disconnect",
    "trailing\\",
    "padding ",
    "short",
    "a{{b}}cdefg",
  ].map((secret) => [{ "passwords.phone": { secret } }, "must"]),
  [{ "passwords.nobody": { secret: "long-enough" } }, "not in users"],
  [{ pptp: "no", wireguard: "no" }, "no way to connect"],
  [{ allowedRanges: "203.0.113.7/24" }, "bits set"],
  [{ allowedRanges: ranges(21) }, "takes 60"],
  [{ allowedRanges: ranges(15), fallbackPorts: "443,53" }, "fewer fallbackPorts"],
  [{ dnsServers: "10.0.0.2" }, "private address"],
  [{ dnsServers: "127.0.0.53" }, "private address"],
  [{ users: undefined }, "is required"],
  [{ elasticIp: "false" }, "crackable login"],
  [{ wireguardPort: "0" }, "from 1 to 65535"],
  [{ fallbackPorts: "443,68" }, "DHCP"],
  [{ mtu: "1500" }, "from 576 to 1440"],
  [{ idleMinutes: "90s" }, "whole number of minutes"],
  [{ hostname: "vpn" }, "domain name"],
])("refuses %#", async (changes, message) => {
  expect(await problemsOf("vpn", changes)).toMatchObject([{ message: expect.stringContaining(message) }]);
});

test("tunnel addresses and public keys are those that deployed clients hold", () => {
  expect([tunnelAddress("phone", "wireguard"), tunnelAddress("phone", "pptp")]).toEqual([
    "10.133.86.132",
    "10.197.86.132",
  ]);
  // RFC 7748, section 6.1.
  const base64 = (hex) => Buffer.from(hex, "hex").toString("base64");
  expect(publicKeyOf(base64("77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a"))).toBe(
    base64("8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a"),
  );
});

test("private keys are random, and clamped as the kernel stores them", () => {
  const keys = Array.from({ length: 100 }, randomKey);
  expect(new Set(keys).size).toBe(100);
  for (const key of keys.map((text) => Buffer.from(text, "base64")))
    expect([key.length, key[0] % 8, key[31] >> 6]).toEqual([32, 0, 1]);
});
