import { X509Certificate } from "node:crypto";
import { output } from "@pulumi/pulumi";
import { expect, test } from "vitest";
import { render } from "../../../infra/problems/render.ts";
import { CachedSite } from "../../../infra/site/index.ts";
import { planHost } from "../../../infra/site/record-plan.ts";
import { planRules } from "../../../infra/site/rule-plan.ts";
import { whenKnown } from "../../../infra/state/stored.ts";
import { runOnMocks } from "../../../scripts/rehearsal/on-mocks.ts";
import { planOf, problemsOf } from "../../support/config.ts";
import { addRecord, addRules, LONG_AGO, NO_PURGE, ON_GOOGLE, theirRule, zoneWith } from "../../support/zone.ts";

const dependsOn = async ({ options }) =>
  [await whenKnown(output(options.dependsOn))].flat().map((other) => other.constructor.name);

const ADOPT = { adoptDnsRecords: true };
const NOW = new Date().toISOString();
const NO_HISTORY = { record: () => undefined, origins: {} };
const [ME, ANOTHER] = ["a".repeat(12), "b".repeat(12)];
const OWNER = { token: ME, stack: "site", hasBegun: true, recordIds: [] };

async function refusalFor(prepare, args) {
  const program = async () => ({
    hosts: new CachedSite("site", { domain: "example.com", netlifySite: "my-site", purge: false, ...args }).hosts,
  });
  return runOnMocks("site", program, { zone: zoneWith(prepare) }).then(
    () => "",
    ({ message }) => message,
  );
}

test.each([
  [(zone) => addRecord(zone, { type: "TXT" }), {}, /^$/],
  [(zone) => addRecord(zone, { type: "A", content: "75.2.60.5" }), ADOPT, /A "75.2.60.5".*edit it into a CNAME/],
  [(zone) => addRecord(zone, { ttl: 86400 }), ADOPT, /TTL to Auto/],
  [(zone) => addRules(zone, []), {}, /^$/],
  [(zone) => addRules(zone, [theirRule("Admin")]), {}, /^$/],
  [(zone) => Object.assign(zone.zone, { status: "pending" }), {}, /^Nothing was changed.*\n.*zone is pending/],
  [(zone) => addRecord(zone, {}) && Object.assign(zone.zone, { activated_on: NOW }), ADOPT, /less than two days/],
  [(zone) => Object.assign(zone.zone, { activated_on: NOW }), {}, /^$/],
  [(zone) => Object.assign(zone.settings, { ssl: "flexible" }), { zoneSettings: false }, /flexible/],
  [(zone) => zone.denied.push("Zone Read"), {}, /permission Zone \/ Zone \/ Read/],
  [(zone) => zone.denied.push("Zone Settings Read"), { zoneSettings: false }, /Zone Settings \/ Read/],
])("the preview's verdict on the zone: %#", async (prepare, args, message) => {
  expect(await refusalFor(prepare, args)).toMatch(message);
});

test("drop takes no rule of another site, and rules of format 1 are known by their hosts", () => {
  const rules = [
    { id: "user", ref: "user" },
    { id: "other", ref: "shoestring_cache_other" },
    { id: "old", ref: "shoestring_cache", expression: 'http.host in {"a.com"}' },
  ];
  const planFor = (host) =>
    planRules(rules, { hosts: [host], siteKey: "me", history: NO_HISTORY, owner: OWNER }, (all) => all);
  expect(planFor("a.com")).toMatchObject({ knownIds: { cache: "old" }, dropped: [{ id: "user" }] });
  expect(planFor("b.com")).toMatchObject({ knownIds: { cache: undefined }, dropped: [{ id: "user" }] });
});

function planFor(fields, context = {}) {
  const record = {
    id: "1",
    name: "a.com",
    type: "CNAME",
    content: "me.netlify.app",
    proxied: true,
    ttl: 1,
    modifiedOn: LONG_AGO,
    ...fields,
  };
  return planHost("a.com", [record], {
    hosts: ["a.com", "www.a.com"],
    aliases: [],
    target: "me.netlify.app",
    owner: OWNER,
    history: NO_HISTORY,
    ...context,
  });
}

const OLD_MARK = "Created by Pulumi (shoestring-infra). Do not edit this text.";

test.each([
  [{ comment: `Created by Pulumi (shoestring-infra) for ${ME}` }, {}, "created"],
  [{ comment: `Created by Pulumi (shoestring-infra) for ${ANOTHER}` }, {}, "refused"],
  [{ comment: `Created by Pulumi (shoestring-infra) for ${ME}`, content: "elsewhere.example" }, {}, "refused"],
  [{ comment: OLD_MARK }, { domain: {} }, "created"],
  [{ comment: OLD_MARK }, {}, "adopted"],
  [{ comment: "[adopted by Pulumi] Mine" }, {}, "adopted"],
  [{ comment: "Mine" }, {}, "refused"],
])("a record %j that is not in the state %j counts as %s", (fields, history, verdict) => {
  const { problem, origin } = planFor(fields, { history: { ...NO_HISTORY, ...history } });
  expect(problem ? "refused" : origin.adopted ? "adopted" : "created").toBe(verdict);
});

test.each([
  [{ proxied: false }, true, 300],
  [{ proxied: false, ttl: 60, content: "www.a.com" }, true, 60],
  [{ proxied: false, content: "me.github.io" }, false, 300],
  [{ modifiedOn: NOW }, false, 300],
  [{}, false, 0],
])("%j leads straight to Netlify: %s, and may be remembered for %i s", (fields, wasDirect, ttlSeconds) => {
  expect(planFor(fields, { mayAdopt: true }).origin).toMatchObject({ wasDirect, ttlSeconds });
});

test("a new site gets a lasting certificate, then strict TLS, then DNS, and is cached only once it can be purged", async () => {
  const plan = await planOf("site");
  expect(await dependsOn(plan.named("site-ssl"))).toContain("NetlifyCertificate");
  expect(await dependsOn(plan.named("site-dns-example.com"))).toContain("ZoneSetting");
  expect(await dependsOn(plan.named("site-own-rules"))).toContain("NetlifyHook");
  expect(plan.named("site-origin-certificate").options).toMatchObject({
    ignoreChanges: ["hostnames"],
    retainOnDelete: true,
  });
  expect(new X509Certificate(plan.named("site-certificate").inputs.chain).fingerprint256).toMatch(
    /^D3:C7:E8:5C:91:70:7F:C0/,
  );
  expect(plan.warnings).toEqual([expect.stringContaining("every proxied host of example.com")]);
});

test("without purging there is no Google and a short lifetime, and zone settings can be left alone", async () => {
  const plan = await planOf("site", { ...NO_PURGE, zoneSettings: "false" });
  expect(plan.resources.filter(({ type }) => /gcp|Hook|ZoneSetting/.test(type))).toEqual([]);
  expect(plan.named("site-own-rules").inputs.cache.action_parameters.edge_ttl.default).toBe(7200);
});

test("the function builds and runs as its own accounts, with the least roles, after the wait", async () => {
  const plan = await planOf("site", ON_GOOGLE);
  const grants = plan.resources
    .filter(({ inputs }) => inputs.role)
    .map(({ type, inputs }) => `${type.split(":")[1]} ${inputs.role} ${/build|run|allUsers/.exec(inputs.member)}`);
  expect(grants.sort()).toEqual([
    "artifactregistry/repositoryIamMember roles/artifactregistry.writer build",
    "cloudrunv2/serviceIamMember roles/run.invoker allUsers",
    "projects/iAMMember roles/logging.logWriter build",
    "projects/iAMMember roles/storage.objectViewer build",
    "secretmanager/secretIamMember roles/secretmanager.secretAccessor run",
    "secretmanager/secretIamMember roles/secretmanager.secretAccessor run",
  ]);
  expect(plan.named("site-purge-may-read-source").inputs.condition.expression).toContain("gcf-v2-sources-");
  expect(plan.named("site-purge").inputs).toMatchObject({
    buildConfig: {
      runtime: "nodejs24",
      serviceAccount: expect.stringMatching(/^projects\/.*build/),
      dockerRepository: expect.stringContaining("/repositories/"),
    },
    serviceConfig: { minInstanceCount: 0, maxInstanceCount: 1 },
  });
  expect(await dependsOn(plan.named("site-purge"))).toEqual(["Sleep"]);
  expect(plan.named("site-purge-images").inputs).toMatchObject({
    cleanupPolicyDryRun: false,
    cleanupPolicies: [{ action: "DELETE" }, { action: "KEEP" }],
  });
});

test("the purge token is the user's own unless it is minted, for this zone only", async () => {
  expect(await problemsOf("site", { purgeToken: undefined })).toMatchObject([
    { fix: "pulumi config set --secret purgeToken --stack site" },
  ]);
  const plan = await planOf("site", { purgeToken: undefined, mintPurgeToken: "true", purgeEverything: "true" });
  expect(plan.named("site-minted-token").inputs.policies).toMatchObject([
    { resources: expect.stringMatching(/^\{"com.cloudflare.api.account.zone.\w{32}":"\*"\}$/) },
  ]);
  expect(plan.named("site-worker").inputs.bindings).toContainEqual({
    type: "plain_text",
    name: "PURGE_SELECTOR",
    text: '{"purge_everything":true}',
  });
});

const endpointsIn = ({ resources }) =>
  resources.flatMap(({ type }) => /:(WorkersScript|Function)$/.exec(type)?.[1] ?? []);

test.each([
  [{}, ["WorkersScript"]],
  [ON_GOOGLE, ["Function"]],
  [{ ...ON_GOOGLE, purgeFrom: "Cloudflare" }, ["WorkersScript"]],
  [{ ...NO_PURGE, purgeFrom: "google" }, []],
])("a stack with %j purges from %j", async (changes, expected) => {
  expect(endpointsIn(await planOf("site", changes))).toEqual(expected);
});

test("a component that does not say stays on Google, and a stack that says Google needs a project", async () => {
  const args = { domain: "example.com", netlifySite: "my-site", mintPurgeToken: true };
  expect(endpointsIn(await runOnMocks("site", async () => new CachedSite("site", args).hosts))).toEqual(["Function"]);
  expect(await problemsOf("site", { purgeFrom: "Google" })).toMatchObject([{ key: "gcp:project" }]);
});

test("a long domain still makes a name that workers.dev takes", async () => {
  const plan = await planOf("site", { domain: `${"a".repeat(34)}.${"b".repeat(60)}.example.com` });
  expect(plan.named("site-worker").inputs.scriptName).toMatch(/^[a-z][a-z0-9-]{0,52}[a-z0-9]$/);
});

test.each([
  [86400, /86400 more seconds.*originCertificate off/],
  [900, /^$/],
])("the stack's own record, unproxied with a TTL of %i, before the certificate goes in", (ttl, message) => {
  const history = {
    ...NO_HISTORY,
    record: () => ({ id: "1", host: "a.com", content: "me.netlify.app", proxied: false }),
  };
  const { problem } = planFor({ proxied: false, ttl }, { history, awaitsCertificate: true });
  expect(render(problem?.message ?? "", [])).toMatch(message);
});
