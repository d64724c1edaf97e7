import { expect, test } from "vitest";
import { formatFindings } from "../../infra/config/fix.ts";
import { loadStack } from "../../infra/stacks.ts";
import { exampleConfig, problemsOf } from "../support/config.ts";
import { paste } from "../support/paste.ts";

const upTo = (count, make) => Array.from({ length: count }, (_, n) => make(n));

test.each([
  ["vpn", { users: "ann,bad!name,bob" }, "set users ann,bad-name,bob"],
  ["vpn", { users: "José,???,bob" }, "set users Jose,bob"],
  ["vpn", { users: "ann,Ann" }, "set users ann,Ann2"],
  ["vpn", { users: "['ann', 'bob']" }, "set users ann,bob"],
  ["vpn", { allowedRanges: "192.0.2.0/24,198.51.100.7/24" }, "set allowedRanges 192.0.2.0/24,198.51.100.7"],
  ["vpn", { users: "ann:hunter2,bob" }, "set users ann,bob"],
  ["vpn", { instanceType: "t3a.mirco" }, "set instanceType t3a.micro"],
  ["build-secrets", { buildArgs: "NPM_TOKEN=hunter2" }, "set buildArgs NPM_TOKEN"],
  ["vpn", { pptp: "flase" }, "set pptp false"],
  ["vpn", { "aws:region": "eu-west1" }, "set aws:region eu-west-1"],
  ["vpn", { wireguardSubnet: "10.9.0.0/24" }, "rm wireguardSubnet"],
  ["vpn", { elasticIp: "false" }, "set pptp false"],
  ["vpn", { elasticIp: "false", wireguard: "false" }, "set elasticIp true"],
  ["site", { noPurge: "true" }, "rm noPurge"],
  ["cors", { methods: "GET,OPTIONS,PSOT" }, "set methods GET,POST"],
  ["cors", { origins: "https://a.example,https://*.*.example" }, "set origins https://a.example"],
  ["site", { adoptDnsRecords: "non" }, "set adoptDnsRecords false"],
  ["site", { adoptCacheRules: "nop" }, "set adoptCacheRules keep"],
  ["site", { bypassPaths: "/a/,/b?c" }, "set --plaintext bypassPaths /a/"],
  ["build-secrets", { buildArgs: "OTHER" }, "rm buildArgs"],
])("in %s, the fix for %j is: %s", async (stack, changes, command) => {
  const fixes = (await problemsOf(stack, changes)).map(({ fix }) => fix);
  expect([...new Set(fixes)]).toEqual([`pulumi config ${command} --stack ${stack}`]);
});

test("a key is guessed only for a value that fits it", async () => {
  const messageFor = async (value) => (await problemsOf("vpn", { wiregaurd: value }))[0].message;
  expect(await messageFor("false")).toContain("Did you mean wireguard?");
  expect(await messageFor("51821")).toContain("The settings are");
  expect(await messageFor({ secret: "false" })).toContain("keeps the secret as unused:wiregaurd");
});

test.each([
  ["build-secrets", "timeout", "2h", "timeoutSeconds"],
  ["vpn", "dns", "8.8.8.8", "dnsServers"],
  ["site", "cookies", "session", "bypassCookies"],
  ["vpn", "allowedIps", "198.51.100.7", "allowedRanges"],
  ["cors", "allowedMethods", "PUT", "methods"],
])("in %s, pasting all that is printed for %s keeps its value", async (stack, key, value, meant) => {
  const config = exampleConfig(stack, { [meant]: undefined, [key]: value });
  const printed = formatFindings(stack, (await loadStack(stack, config)).findings);
  const fixed = paste(config, printed.match(/(?<=^ {6}).*/gm));
  expect(fixed.values).toEqual(exampleConfig(stack, { [meant]: value }).values);
});

test("a key that only shares a word is offered as a choice, and a fix says what it gives up", async () => {
  const [choice] = await problemsOf("vpn", { wireguardIpv6: "false" });
  expect(choice.message).toContain("If you meant wireguard, run:");
  expect(choice.fix).toBe("pulumi config rm wireguardIpv6 --stack vpn");
  expect((await problemsOf("vpn", { colour: "blue" }))[0].message).toContain("discards its value");
  expect((await problemsOf("build-secrets", { region: "the moon" }))[0].message).toContain("sets the default");
});

test.each([
  ["CLOUDFLARE_API_TOKEN", "cloudflare:apiToken"],
  ["netlifyToken", "unused:netlifyToken"],
])("a credential in plain text as %s ends up encrypted as %s", async (key, kept) => {
  const config = exampleConfig("site", { [key]: "c".repeat(40) });
  const fixed = paste(config, [(await loadStack("site", config)).findings[0].fix]);
  expect([fixed.values[kept], fixed.secretKeys]).toEqual(["c".repeat(40), expect.arrayContaining([kept])]);
  expect((await loadStack("site", fixed)).findings).toBeUndefined();
});

test("another provider's credential in plain text gets a warning that encrypts it", async () => {
  const config = exampleConfig("cors", { "github:token": "abc" });
  const [warning] = (await loadStack("cors", config)).warnings;
  const fixed = paste(config, [warning.split("run: ")[1]]);
  expect([fixed.values["github:token"], fixed.secretKeys]).toEqual(["abc", ["github:token"]]);
  expect((await loadStack("cors", fixed)).warnings).toEqual([]);
});

test.each([
  ["vpn", { users: upTo(101, (n) => `user${n}`) }],
  ["vpn", { allowedRanges: upTo(21, (n) => `192.0.2.${n}`) }],
  ["vpn", { dnsServers: "1.1.1.1,8.8.8.8,9.9.9.9" }],
  ["site", { bypassPaths: upTo(200, (n) => `/a-long-prefix-${n}/`) }],
  ["cors", { origins: undefined, preset: undefined, rules: "[{origin: '*', method: GET}, {method: PUT}]" }],
  ["build-secrets", { steps: "- name: node\n  secretEnv: [NPM_TOKEN]\n- args: [a]" }],
])("in %s, no command is offered where each would lose something: %#", async (stack, changes) => {
  expect(await problemsOf(stack, changes)).toMatchObject([{ fix: "" }]);
});

test("a made-up value is marked as one, and a default is not", async () => {
  expect(await problemsOf("site", { domain: "their" })).toMatchObject([{ isExample: true }]);
  expect((await problemsOf("site", { purge: "maybe" }))[0]).not.toHaveProperty("isExample");
});

test.each([
  ["vpn", "users", "John Smith, Jane Doe", "John-Smith,Jane-Doe", "John,Smith,Jane,Doe"],
  ["site", "bypassPaths", "/my files/, /api/", '["/my files/","/api/"]', "/my,files/,/api/"],
])("in %s, %s: %s is refused with both fixes", async (stack, key, value, together, apart) => {
  const config = exampleConfig(stack, { [key]: value });
  const [{ message, fix }, ...others] = (await loadStack(stack, config)).findings;
  expect([message, others]).toEqual([expect.stringContaining("has a space inside"), []]);
  const after = [/pulumi config .*/.exec(message)[0], fix].map((command) => paste(config, [command]));
  expect(after.map(({ values }) => values[`${config.project}:${key}`])).toEqual([together, apart]);
  for (const fixed of after) expect((await loadStack(stack, fixed)).findings).toBeUndefined();
});

test.each(["c".repeat(40), "-two\\n %s\nlines\n\n"])(
  "a secret %j that is moved is on no command line",
  async (value) => {
    const config = exampleConfig("cors", { "cloudflare:apiToken": value });
    const [{ fix }] = (await loadStack("cors", config)).findings;
    let seen = "";
    const fixed = paste(config, [fix, fix], (words) => {
      seen = words;
    });
    expect([fixed.values["cloudflare:apiToken"], fixed.secretKeys]).toEqual([value, ["cloudflare:apiToken"]]);
    expect(seen).toContain("config set --secret --raw cloudflare:apiToken");
    expect(seen).not.toContain(value.slice(0, 4));
  },
);
