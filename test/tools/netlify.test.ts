import { expect, onTestFinished, test, vi } from "vitest";
import { netlify as call } from "../../infra/site/netlify/api.ts";
import { provider as certificate } from "../../infra/site/netlify/certificate.ts";
import { provider as domain } from "../../infra/site/netlify/domain.ts";
import { provider as hook } from "../../infra/site/netlify/hook.ts";
import { StandInNetlify } from "../../scripts/rehearsal/stand-ins/netlify.ts";
import { serve } from "../../scripts/support/loopback.ts";

const SITE = {
  site: "my-site",
  zoneName: "example.com",
  domain: "example.com",
  hosts: ["example.com", "www.example.com"],
};

async function account(site = {}) {
  const netlify = new StandInNetlify();
  Object.assign(netlify.site, site);
  const server = await serve((request) => netlify.answer(request));
  onTestFinished(server.close);
  vi.stubEnv("NETLIFY_API_URL", server.url);
  vi.stubEnv("NETLIFY_AUTH_TOKEN", netlify.token);
  return Object.assign(netlify, { requests: server.requests });
}

const reasonOf = async (provider, news, olds = {}) => (await provider.check(olds, news)).failures[0]?.reason;

test("the stand-in holds requests to Netlify's OpenAPI description", async () => {
  const { site } = await account();
  await expect(call("PATCH", `/sites/${site.id}`, { customDomain: "a" })).rejects.toThrow("no parameter customDomain");
  await expect(call("PATCH", `/sites/${site.id}`, { domain_aliases: "a" })).rejects.toThrow("must be array");
  await expect(call("POST", "/hooks", {})).rejects.toThrow("needs site_id");
  await expect(call("PATCH", `/sites/${site.id}`, { domain_aliases: ["a"] })).resolves.toBeDefined();
});

test("the site's other domains stay through create, update and delete", async () => {
  const { site } = await account({ custom_domain: "old.example", domain_aliases: ["alias.example"] });
  const { id, outs } = await domain.create(SITE);
  expect(site.domain_aliases).toEqual(["alias.example", ...SITE.hosts]);
  site.domain_aliases.push("later.example");
  const moved = await domain.update(id, outs, { ...SITE, domain: "www.example.com" });
  expect(site.domain_aliases).toEqual(["alias.example", ...SITE.hosts, "later.example"]);
  await domain.delete(id, moved.outs);
  await domain.delete("a-deleted-site", moved.outs);
  expect(site).toMatchObject({ custom_domain: "old.example", domain_aliases: ["alias.example", "later.example"] });
});

test("a domain that was there before is neither written nor removed", async () => {
  const { requests } = await account({ custom_domain: "www.example.com" });
  const { id, outs } = await domain.create(SITE);
  await domain.delete(id, outs);
  expect(requests.map(({ method }) => method)).toEqual(["GET", "GET", "GET"]);
});

test("a certificate that serves other domains, or is the user's own, is replaced only on request", async () => {
  const netlify = await account({ custom_domain: "example.com" });
  expect(await reasonOf(certificate, SITE)).toBeUndefined();
  netlify.certificate = { custom: true };
  expect(await reasonOf(certificate, SITE)).toContain("custom certificate");
  expect(await reasonOf(certificate, SITE, SITE)).toBeUndefined();
  netlify.site.domain_aliases = ["alias.example"];
  expect(await reasonOf(certificate, SITE)).toContain("break HTTPS on alias.example");
  expect(await reasonOf(certificate, { ...SITE, replace: true })).toBeUndefined();
});

test("the key is in no URL, and a refresh notices that the certificate is gone", async () => {
  const netlify = await account({ custom_domain: "example.com" });
  const { id, outs } = await certificate.create({
    siteId: netlify.site.id,
    certificate: "c",
    key: "private",
    chain: "r",
    waitSeconds: 0,
  });
  expect(netlify.requests).toMatchObject([{ url: `/sites/${id}/ssl`, body: expect.stringContaining("private") }]);
  expect((await certificate.read(id, outs)).id).toBe(id);
  netlify.certificate = { custom: false };
  expect((await certificate.read(id, outs)).id).toBe("");
});

test("a stored chain that differs only in its line ends is not uploaded again", async () => {
  const netlify = await account({ custom_domain: "example.com" });
  const olds = { siteId: netlify.site.id, certificate: "c", key: "k", chain: "one\r\ntwo\r\n" };
  const [same, other] = ["one\ntwo\n", "one\nthree\n"].map((chain) => ({ ...olds, chain }));
  expect(await certificate.diff("id", olds, same)).toEqual({ changes: false });
  await certificate.update("id", olds, { ...same, teamId: "moved" });
  expect(netlify.requests).toEqual([]);
  expect(await certificate.diff("id", olds, other)).toEqual({ changes: true });
  await certificate.update("id", olds, other);
  expect(netlify.requests).toMatchObject([{ method: "POST" }]);
});

test("a hook can be created twice and deleted twice", async () => {
  const netlify = await account();
  const inputs = { siteId: netlify.site.id, event: "deploy_created", url: "https://function.invalid/", secret: "one" };
  const { id } = await hook.create(inputs);
  await hook.create({ ...inputs, secret: "two" });
  expect(netlify.hooks).toMatchObject([{ id, data: { signature_secret: "two" } }]);
  await hook.delete(id, inputs);
  await hook.delete(id, inputs);
  expect([netlify.hooks, await hook.read(id, inputs)]).toEqual([[], { id: "" }]);
});

test("429 is retried, and a missing or wrong token is named", async () => {
  const netlify = await account();
  netlify.interruptions.push({ status: 429 }, { status: 429, headers: { "retry-after": "1" } });
  expect(await reasonOf(domain, SITE)).toBeUndefined();
  expect(netlify.requests).toHaveLength(3);
  for (const token of ["", "wrong"]) {
    vi.stubEnv("NETLIFY_AUTH_TOKEN", token);
    expect(await reasonOf(domain, SITE)).toContain("NETLIFY_AUTH_TOKEN");
  }
});

test("a 422 is quoted, and blamed on a proof only where Netlify asks for one", async () => {
  const netlify = await account();
  const messageFor = (said) => {
    vi.spyOn(netlify, "answer").mockImplementation((request) =>
      request.method === "PATCH" ? { status: 422, body: said } : StandInNetlify.prototype.answer.call(netlify, request),
    );
    return domain.create(SITE).catch(({ message }) => message);
  };
  expect(await messageFor("custom_domain must be unique")).toMatch(
    /must be unique A domain can be on one Netlify site only/,
  );
  expect(await messageFor("We're provisioning a certificate for your site, you cannot change")).toMatch(/hour: wait/);
  expect(await messageFor("domain_aliases can only be changed 3 times per hour on this plan")).toMatch(/Wait for an/);
  expect(await messageFor("too many aliases")).toMatch(/too many aliases Put that right/);
  expect(await messageFor("add a TXT record")).toMatch(/add a TXT record Netlify wants proof/);
});

test("the stack's certificate is known after a destroy, and a user's own is not taken for it", async () => {
  const netlify = await account({ custom_domain: "example.com" });
  await certificate.create({ siteId: netlify.site.id, waitSeconds: 0 });
  expect(await reasonOf(certificate, SITE)).toBeUndefined();
  netlify.certificate.domains = ["example.com", "*.example.com"];
  expect(await reasonOf(certificate, SITE)).toContain("custom certificate");
});
