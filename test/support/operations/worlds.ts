// For each kind of stack: a cloud with the user's own things in it, and how to read what the stack has there.
// `isAs(config)` throws unless the cloud is as that config says. `ours()` lists what a destroy has to take.
import { expect } from "vitest";
import { mailDeployment } from "../mail/deployment.ts";
import { addGoogleWorkspace, isStacks, theirsIn } from "../mail/zones.ts";
import { ec2Of, openPorts, runningInstances, s3Of, vpnParameters } from "../providers/aws-holdings.ts";
import { collectionsIn, secretsIn } from "../providers/google-holdings.ts";
import { realDeployment } from "../real-providers.ts";
import { addRecord, addRules, isOurs, ODD_RULES, responseRulesOf, ruleNames, rulesOf } from "../zone.ts";

const marked = ({ sandbox }) => sandbox.cloudflare.records.filter(isStacks);

function cors() {
  const deployed = realDeployment("cors", ["aws"]);
  const s3 = () => s3Of(deployed.moto);
  const ours = async () =>
    ((await s3().listBuckets()).Buckets ?? []).flatMap(({ Name }) => (Name === "theirs" ? [] : Name));
  return {
    deployed,
    choices: { origins: ["https://a.example.com", "https://b.example.com"] },
    async addTheirs() {
      await s3().createBucket({ Bucket: "theirs" });
      await s3().putObject({ Bucket: "theirs", Key: "kept", Body: "kept" });
    },
    theirs: async () => (await s3().listObjectsV2({ Bucket: "theirs" })).Contents,
    ours,
    async isAs({ origins }) {
      const { bucket: Bucket } = await deployed.sandbox.outputs();
      expect((await s3().getBucketCors({ Bucket })).CORSRules).toMatchObject([{ AllowedOrigins: [origins] }]);
      expect((await s3().getPublicAccessBlock({ Bucket })).PublicAccessBlockConfiguration.BlockPublicAcls).toBe(true);
    },
  };
}

function vpn() {
  const deployed = realDeployment("vpn", ["aws", "cloudflare"], { hostname: "vpn.example.com" });
  const ec2 = () => ec2Of(deployed.moto);
  const vpcs = async () => (await ec2().describeVpcs()).Vpcs.filter(({ IsDefault }) => !IsDefault);
  const isTheirs = ({ CidrBlock }) => CidrBlock === "172.20.0.0/16";
  return {
    deployed,
    choices: { users: ["laptop", "laptop,phone"], allowedRanges: ["198.51.100.0/24", "203.0.113.0/24"] },
    async addTheirs() {
      await ec2().createVpc({ CidrBlock: "172.20.0.0/16" });
      addRecord(deployed.sandbox.cloudflare, { name: "vpn.example.com", type: "TXT", content: "theirs" });
    },
    theirs: async () => [(await vpcs()).filter(isTheirs), theirsIn(deployed.sandbox.cloudflare)],
    ours: async () => [
      ...(await vpcs()).filter((one) => !isTheirs(one)),
      ...(await runningInstances(deployed.moto)),
      ...(await ec2().describeAddresses()).Addresses,
      ...Object.keys(await vpnParameters(deployed.moto)),
      ...marked(deployed),
    ],
    async isAs({ users, allowedRanges }) {
      const { address, instanceId, clients } = await deployed.sandbox.outputs();
      expect(await runningInstances(deployed.moto)).toMatchObject([
        { InstanceId: instanceId, PublicIpAddress: address },
      ]);
      expect([...new Set((await openPorts(deployed.moto)).map((rule) => rule.split(" ")[2]))]).toEqual([allowedRanges]);
      const parameters = await vpnParameters(deployed.moto);
      expect(Object.keys(parameters).sort()).toEqual([...users.split(","), "server", "settings"].sort());
      expect(parameters.laptop.pptp.password).toBe(clients.laptop.pptp.password);
      expect(marked(deployed)).toMatchObject([{ name: "vpn.example.com", content: address }]);
    },
  };
}

function buildSecrets() {
  const deployed = realDeployment("build-secrets", ["gcp"], { githubRepository: "someone/app" });
  const POLICY = "resourcemanager/projects/my-project-id";
  const isTheirs = (text) => text.includes("theirs");
  return {
    deployed,
    choices: { "secrets.NPM_TOKEN": ["first-secret", "second-secret"], branch: ["main", "next"] },
    addTheirs() {
      deployed.google.held.set("storage/b/theirs", { name: "theirs" });
      deployed.google.policies.set(POLICY, {
        bindings: [{ role: "roles/logging.logWriter", members: ["user:theirs@example.com"] }],
      });
    },
    theirs: () => [deployed.google.held.get("storage/b/theirs"), deployed.google.grants().filter(isTheirs)],
    ours: () =>
      [
        ...["b", "triggers", "serviceAccounts"].flatMap((kind) => deployed.google.list(kind).map(({ name }) => name)),
        ...deployed.google.grants(),
      ].filter((text) => !isTheirs(text)),
    async isAs(config) {
      const { cloudbuildYaml, serviceAccount } = await deployed.sandbox.outputs();
      expect(secretsIn(cloudbuildYaml).NPM_TOKEN).toBe(config["secrets.NPM_TOKEN"]);
      const triggers = deployed.google.list("triggers");
      expect(triggers).toMatchObject([{ github: { push: { branch: `^${config.branch}$` } } }]);
      expect(cloudbuildYaml).toContain(triggers[0].build.secrets[0].secretEnv.NPM_TOKEN);
      expect(deployed.google.grants().filter((grant) => grant.endsWith(serviceAccount))).toHaveLength(4);
      expect(collectionsIn(deployed.google)).toEqual(expect.arrayContaining(["b", "cryptoKeys", "repositories"]));
    },
  };
}

export function site(changes = {}) {
  const deployed = realDeployment("site", ["cloudflare", "tls"], changes);
  const clouds = () => ({ zone: deployed.sandbox.cloudflare, netlify: deployed.sandbox.netlify });
  return {
    deployed,
    choices: { edgeTtlSeconds: ["7200", "9000"], purgeEverything: ["true", "false"] },
    addTheirs() {
      const { zone, netlify } = clouds();
      addRules(zone, ODD_RULES);
      addGoogleWorkspace(zone);
      netlify.hooks.push({ id: "theirs", event: "deploy_created", data: { url: "https://chat.example/" } });
    },
    theirs() {
      const { zone, netlify } = clouds();
      return [
        theirsIn(zone),
        rulesOf(zone).filter((rule) => !isOurs(rule)),
        netlify.hooks.filter(({ id }) => id === "theirs"),
      ];
    },
    ours() {
      const { zone, netlify } = clouds();
      return [
        ...marked(deployed),
        ...[...rulesOf(zone), ...responseRulesOf(zone)].filter(isOurs),
        ...zone.workers.scripts.map(({ name }) => name),
        ...netlify.hooks.filter(({ id }) => id !== "theirs"),
        ...(netlify.site.custom_domain ? [netlify.site.custom_domain] : []),
      ];
    },
    async isAs({ edgeTtlSeconds, purgeEverything }) {
      const { zone, netlify } = clouds();
      const { webhookUrl, webhookSecret } = await deployed.sandbox.outputs();
      const record = { content: "my-site.netlify.app", proxied: true };
      expect([marked(deployed), netlify.site.custom_domain]).toMatchObject([[record, record], "example.com"]);
      expect(ruleNames(zone)).toEqual(["cache", ...ODD_RULES.map(({ description }) => description), "bypass"]);
      expect(rulesOf(zone)[0].action_parameters.edge_ttl.default).toBe(Number(edgeTtlSeconds));
      expect(responseRulesOf(zone)).toMatchObject([{ action: "set_cache_control", enabled: true }]);
      const hook = { data: { signature_secret: webhookSecret } };
      expect(netlify.hooks.filter(({ data }) => data.url === webhookUrl)).toMatchObject([hook, hook]);
      const bound = (key) => zone.workers.at(webhookUrl).metadata.bindings.find(({ name }) => name === key).text;
      expect([bound("WEBHOOK_SECRET"), bound("PURGE_SELECTOR").includes("everything")]).toEqual([
        webhookSecret,
        purgeEverything === "true",
      ]);
    },
  };
}

function mail() {
  const deployed = mailDeployment();
  return {
    deployed,
    choices: { senders: ["noreply", "noreply=hello,shop"], mailFrom: ["bounce", "ses"] },
    addTheirs() {
      addRecord(deployed.zone, { type: "MX", content: "smtp.google.com", priority: 1 });
      deployed.ses.addIdentity("theirs.example");
    },
    theirs: () => [theirsIn(deployed.zone), deployed.ses.identities["theirs.example"]],
    ours: async () => [
      ...Object.keys({ ...deployed.ses.identities, ...deployed.ses.sets }).filter((name) => name !== "theirs.example"),
      ...(await deployed.users()),
      ...marked(deployed),
    ],
    async isAs({ senders, mailFrom }) {
      const outputs = await deployed.sandbox.outputs();
      const identity = deployed.ses.identities["example.com"];
      expect(identity.MailFromAttributes.MailFromDomain).toBe(`${mailFrom}.example.com`);
      expect(Object.keys(deployed.ses.sets[identity.ConfigurationSetName].events)).toEqual(["notify"]);
      const under = [
        ...identity.DkimAttributes.Tokens.map((token) => `${token}._domainkey`),
        mailFrom,
        mailFrom,
        "_dmarc",
      ];
      expect(
        marked(deployed)
          .map(({ name }) => name)
          .sort(),
      ).toEqual(under.map((name) => `${name}.example.com`).sort());
      const users = await deployed.users();
      expect(users).toHaveLength(senders.split(",").length);
      expect(await deployed.keysOf(users[0])).toEqual([outputs.senders.noreply.api.accessKeyId]);
      expect((await deployed.statementsOf(users[0]))[0].Condition.StringLike["ses:FromAddress"]).toEqual(
        outputs.senders.noreply.addresses,
      );
    },
  };
}

export const WORLDS = { cors, vpn, "build-secrets": buildSecrets, site, mail };

/** The first of each choice. */
export const firstConfig = ({ choices }) =>
  Object.fromEntries(Object.entries(choices).map(([key, [first]]) => [key, first]));

export const configure = ({ sandbox }, config) =>
  sandbox.pulumi([
    "config",
    "set-all",
    ...Object.entries(config).flatMap(([key, value]) => [
      key.startsWith("secrets.") ? "--secret" : "--plaintext",
      `${key}=${value}`,
    ]),
  ]);

/** Deploys the stack among the user's things, and gives its config. */
export async function settleIn(world) {
  const config = firstConfig(world);
  await world.addTheirs();
  await configure(world.deployed, config);
  await world.deployed.run("up");
  return config;
}
