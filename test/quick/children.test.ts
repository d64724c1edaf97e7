import { expect, test } from "vitest";
import { STAGING } from "../../infra/build-secrets/children.ts";
import { recordAt, removalAt } from "../../infra/clouds/cloudflare/stored-record.ts";
import { FIRST_API } from "../../infra/clouds/google-children.ts";
import * as cors from "../../infra/cors/children.ts";
import * as mail from "../../infra/mail/children.ts";
import * as site from "../../infra/site/children.ts";
import * as purge from "../../infra/site/purge/children.ts";
import * as vpn from "../../infra/vpn/children.ts";
import { planOf } from "../support/config.ts";
import { ON_GOOGLE } from "../support/zone.ts";

const declaredIn = (module) => Object.values(module).filter((value) => value.nameIn);

const STACKS = [
  ["cors", "cors", [{}, { existingBucket: "theirs", overwriteRulesOn: "theirs" }], declaredIn(cors)],
  [
    "vpn",
    "vpn",
    [{ hostname: "vpn.example.com", sshPublicKey: "ssh-ed25519 AAAA", sshRanges: "192.0.2.1" }],
    [...declaredIn(vpn), recordAt(vpn.DNS_SLOT), removalAt(vpn.DNS_SLOT)],
  ],
  [
    "build-secrets",
    "build",
    [{ githubRepository: "a/b" }, { secretStore: "secret-manager", roles: "roles/run.admin" }],
    [STAGING, FIRST_API],
  ],
  [
    "site",
    "site",
    [ON_GOOGLE, { purgeToken: undefined, mintPurgeToken: "true" }],
    [...declaredIn(site), ...declaredIn(purge), FIRST_API, site.zoneSetting("ssl"), site.hookFor("deploy_created")],
  ],
  ["mail", "mail", [{}], declaredIn(mail)],
];

async function resourcesOf(stack, configs) {
  const all = [];
  for (const changes of configs) all.push(...(await planOf(stack, changes)).resources);
  return all;
}

test.each(STACKS)(
  "%s makes each child that its guard looks for, with that type",
  async (stack, name, configs, children) => {
    const made = (await resourcesOf(stack, configs)).map((resource) => `${resource.type} ${resource.name}`);
    expect(made).toEqual(expect.arrayContaining(children.map(({ type, nameIn }) => `${type} ${nameIn(name)}`)));
  },
);

test.each(STACKS)("no failed change to a resource of %s is forgotten", async (stack, _name, configs) => {
  const forgetful = (await resourcesOf(stack, configs))
    .filter(
      ({ type, options }) => /^(aws|gcp|cloudflare):/.test(type) && !options.replaceOnChanges?.includes("#initerror"),
    )
    .map(({ name }) => name);
  // The function has a record of its builds instead.
  expect(forgetful).toEqual(stack === "site" ? ["site-purge"] : []);
});
