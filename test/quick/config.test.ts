import { describe, expect, test } from "vitest";
import { entriesOf } from "../../infra/config/raw.ts";
import { ownValues } from "../../infra/config/stack-config.ts";
import { KINDS, loadStack, stackOf } from "../../infra/stacks.ts";
import { exampleConfig, planOf, problemsOf } from "../support/config.ts";

test.each(KINDS)("the %s example has no problems, with or without a label", async (kind) => {
  expect(await problemsOf(kind)).toEqual([]);
  expect(await problemsOf(`${kind}.eu-1`)).toEqual([]);
});

test.each(KINDS)("an empty or foreign config is no plan for %s", async (kind) => {
  const foreign = KINDS.filter((other) => other !== kind).map((other) => exampleConfig(other));
  for (const config of [{ project: "mine", values: {}, secretKeys: [] }, ...foreign]) {
    const { plan, findings } = await loadStack(kind, config);
    expect(plan).toBeUndefined();
    expect(findings.length).toBeGreaterThan(0);
  }
});

test.each(KINDS)("every key of %s has an example for its fix", async (kind) => {
  const { keys } = (await stackOf(kind)).settings;
  expect([...keys].filter(([, { example, secret }]) => !example && secret !== true)).toEqual([]);
});

test.each(["dev", "vpn-eu", "Site", "cors.", ""])("the stack name %j is refused", async (name) => {
  expect((await loadStack(name, exampleConfig("cors"))).findings).toMatchObject([{ key: "stack name" }]);
});

test.each([
  ["acme.site", "site.acme"],
  ["acme-site", "site.acme"],
  ["my-shop_build-secrets", "build-secrets.my-shop"],
  ["mailroom-site", "site.mailroom"],
  ["acme-vpn-eu", "vpn.acme.eu"],
  ["vpn-site", "vpn.site"],
  ["Site", "site"],
  ["vpm.eu", "vpn.eu"],
])("the stack %s is told to become %s", async (name, meant) => {
  expect((await loadStack(name, exampleConfig("cors"))).findings).toMatchObject([
    { code: "unknown-stack", fix: `pulumi stack rename ${meant} --stack ${name}` },
  ]);
});

test("all problems come at once, each with its command", async () => {
  const changes = {
    "aws:region": undefined,
    pptp: "maybe",
    allowedRanges: "10.0.0.300",
    sshRanges: "203.0.113.7",
    usres: "a",
  };
  const problems = await problemsOf("vpn.eu", changes);
  expect(problems.map(({ key, message, fix }) => `${key}: ${message} | ${fix}`)).toEqual([
    "usres: is not a setting. Did you mean users? That is set already. The command discards its value. | pulumi config rm usres --stack vpn.eu",
    'pptp: "maybe" is not true or false. The command sets the default. | pulumi config set pptp true --stack vpn.eu',
    'allowedRanges: "10.0.0.300" is not an IPv4 address or a range such as 203.0.113.0/24. | pulumi config set allowedRanges 203.0.113.0/24 --stack vpn.eu',
    "sshPublicKey: is required: SSH opens only with both sshPublicKey and sshRanges. | pulumi config set sshPublicKey --stack vpn.eu < ~/.ssh/id_ed25519.pub",
    "aws:region: is required. | pulumi config set aws:region us-east-1 --stack vpn.eu",
  ]);
});

test.each([
  ["vpn", "region", "eu-west-1", "Did you mean aws:region?"],
  ["vpn", "instance_type", "t3.nano", "Did you mean instanceType?"],
  ["vpn", "password.phone", "long enough", "Did you mean passwords.phone?"],
  ["vpn", "vpn:users", "x", "Did you mean users?"],
  ["vpn", "aws:secretkey", "x", "Did you mean aws:secretKey?"],
  ["vpn", "origins", "x", "is a setting of the cors stack"],
  ["vpn", "__proto__", "x", "is not a setting"],
  ["build-secrets", "API_KEY", "x", "Did you mean secrets.API_KEY?"],
])("in %s, the key %s gets a hint", async (stack, key, value, hint) => {
  expect(await problemsOf(stack, { [key]: value })).toMatchObject([{ message: expect.stringContaining(hint) }]);
});

describe("values as people type them", () => {
  test.each(["a,007,12", " a, 007 ,12,", "a 007 12 a", "a,007\n12\n", '["a","007",12]'])(
    "the list %s",
    async (users) => {
      const plan = await planOf("vpn", { users });
      expect(plan.ofType("Parameter").map(({ name }) => name)).toEqual([
        "vpn-server",
        "vpn-settings",
        "vpn-user-a",
        "vpn-user-007",
        "vpn-user-12",
      ]);
    },
  );

  test.each([
    ["site", "edgeTtlSeconds", "30d", 2_592_000],
    ["site", "edgeTtlSeconds", "7200", 7200],
    ["cors", "maxAgeSeconds", "2h", 7200],
    ["cors", "maxAgeSeconds", "0", 0],
    ["build-secrets", "timeoutSeconds", "15 minutes", 900],
    ["build-secrets", "rotationDays", "90d", 90],
    ["build-secrets", "rotationDays", "48H", 2],
    ["build-secrets", "rotationDays", "90", 90],
    ["build-secrets", "rotationDays", "2h", undefined],
    ["build-secrets", "timeoutSeconds", "2d", undefined],
    ["site", "edgeTtlSeconds", "1M", undefined],
    ["site", "edgeTtlSeconds", "1.5h", undefined],
    ["site", "edgeTtlSeconds", "h", undefined],
  ])("in %s, the duration %s %s is %s", async (stack, key, typed, count) => {
    const { settings } = await stackOf(stack);
    const given = ownValues(settings, entriesOf(exampleConfig(stack, { [key]: typed })));
    const { values, problems } = settings.parse(given);
    expect(values?.[key]).toBe(count);
    if (count === undefined) expect(problems).toMatchObject([{ key, message: expect.stringContaining(typed) }]);
  });

  test.each(["false", "False", "no", "off", "0"])("the switch %s", async (pptp) => {
    expect((await planOf("vpn", { pptp, fallbackPorts: "" })).named("vpn-firewall").inputs.ingress).toMatchObject([
      { protocol: "udp" },
    ]);
  });

  test.each([
    ["https://Example.com/", ["example.com", "www.example.com"]],
    ["www.example.com.", ["example.com", "www.example.com"]],
    ["blog.example.co.uk", ["blog.example.co.uk"]],
    ["bücher.example", ["xn--bcher-kva.example", "www.xn--bcher-kva.example"]],
  ])("the domain %s", async (domain, hosts) => {
    expect((await planOf("site", { domain })).ofType("DnsRecord").map(({ inputs }) => inputs.name)).toEqual(hosts);
  });

  test.each([
    ["mail", { domain: "bücher.example", senders: "noreply" }],
    ["vpn", { hostname: "vpn.bücher.example" }],
  ])("%s finds an internationalised zone", async (stack, changes) => {
    const names = (await planOf(stack, changes)).ofType("DnsRecord").map(({ inputs }) => inputs.name);
    expect(new Set(names.map((name) => name.split(".").slice(-2).join(".")))).toEqual(
      new Set(["xn--bcher-kva.example"]),
    );
  });

  test.each(["example", "example.com/blog", "*.example.com", "example.com:8080", "a b.com"])(
    "%s is no domain",
    async (domain) => {
      expect(await problemsOf("site", { domain })).toMatchObject([
        { key: "domain", message: expect.stringContaining(domain) },
      ]);
    },
  );
});

describe("secrets", () => {
  test.each([
    ["vpn", "passwords.phone"],
    ["vpn", "aws:secretKey"],
    ["build-secrets", "secrets.OTHER"],
    ["site", "cloudflare:apiToken"],
  ])("in %s, %s has to be encrypted", async (stack, key) => {
    const problems = await problemsOf(stack, { [key]: "hunter2hunter2" });
    expect(problems).toMatchObject([
      { fix: expect.stringContaining(`pulumi config set --secret --raw ${key} --stack ${stack}`) },
    ]);
    expect(JSON.stringify(problems)).not.toContain("hunter2");
    expect(await problemsOf(stack, { [key]: { secret: "hunter2hunter2" } })).toEqual([]);
  });

  test.each([
    ["an invalid secret", { "passwords.phone": { secret: "@hunter2hunter2" } }],
    ["a map of secrets", { passwords: { secret: '{"phone":"hunter2hunter2"}' } }],
    ["an encrypted ordinary key", { users: { secret: "hunter2!" } }],
    ["a private key", { sshPublicKey: "-----BEGIN hunter2", sshRanges: "203.0.113.7" }],
  ])("%s is refused and not echoed", async (_what, changes) => {
    const problems = await problemsOf("vpn", changes);
    expect(problems).toHaveLength(1);
    expect(JSON.stringify(problems)).not.toContain("hunter2");
  });
});
