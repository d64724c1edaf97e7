// Starts from valid config, spoils it as people do, pastes every printed fix, and looks at what is left.
import fc from "fast-check";
import { expect, test } from "vitest";
import { entriesOf } from "../../infra/config/raw.ts";
import { listItems } from "../../infra/config/values.ts";
import { loadStack } from "../../infra/stacks.ts";
import { paste } from "../support/paste.ts";

const secret = (value) => ({ secret: value });
const list = (good, bad) => ({ good, bad });

// A scalar is its valid value and some invalid ones. The first of a stack's keys are those that it needs.
const STACKS = {
  vpn: {
    needs: 2,
    keys: {
      "aws:region": ["eu-west-1", "eu-west1", "Ireland"],
      users: list(["desk", "007", "a.b", "tv"], ["bad!name", "José", "-", "Desk", "x".repeat(40), "$(touch x)", "o'k"]),
      allowedRanges: list(["198.51.100.0/24", "192.0.2.7"], ["10.0.0.300", "192.0.2.9/24", "home"]),
      dnsServers: list(["8.8.8.8"], ["10.0.0.1", "dns.google"]),
      pptp: ["false", "flase", "maybe"],
      instanceType: ["t3a.nano", "tiny"],
      mtu: ["1380", "9001"],
      fallbackPorts: list(["443", "4500"], ["70000", "https"]),
      "passwords.desk": secret("c0rrect horse $HOME"),
    },
  },
  cors: {
    needs: 2,
    keys: {
      "aws:region": ["us-east-2", "US_EAST_2"],
      origins: list(["https://a.example", "https://*.b.example", "http://localhost:3000"], ["https://*.*.example"]),
      methods: list(["GET", "PUT"], ["OPTIONS", "PSOT"]),
      headers: list(["x-one", "x-two"], ["*-*"]),
      expose: list(["ETag", "x-id"], ["*"]),
      maxAgeSeconds: ["2h", "soon", "-1"],
    },
  },
  site: {
    needs: 4,
    keys: {
      "gcp:project": ["their-project", "Their Project"],
      domain: ["their.example", "their"],
      netlifySite: ["theirs", "_"],
      purgeToken: secret("t".repeat(40)),
      bypassPaths: list(["/api/", "/admin/", "/a'b"], ["/a*b*", "https://x.example/?q"]),
      bypassCookies: list(["-session", "cart"], ["a=b"]),
      edgeTtlSeconds: ["30d", "0", "1y"],
      adoptDnsRecords: ["false", "nope", "non"],
    },
  },
  mail: {
    needs: 2,
    keys: {
      "aws:region": ["eu-west-1", "eu-west1"],
      domain: ["example.com", "me@example.com", "example"],
      senders: list(["desk", "shop=orders@example.com"], ["hi@other.example", "*@example.com", "x".repeat(50), "o'k"]),
      notify: ["me@elsewhere.example", "me"],
      dns: ["manual", "manaul", "route53"],
      mailFrom: ["ses", "example.com", "a_b"],
    },
  },
  "build-secrets": {
    needs: 3,
    keys: {
      "gcp:project": ["their-project", "x"],
      "secrets.ONE": secret("-----BEGIN\nkey\n-----END\n"),
      "secrets.TWO": secret("two"),
      buildArgs: list(["ONE", "TWO"], ["THREE"]),
      timeoutSeconds: ["10m", "forever"],
    },
  },
};

const STRAYS = [
  ["wireguardPort", "51821"],
  ["purgeEverythingAt", "midnight"],
  ["colour", "blue"],
  ["NOTE", secret("an only copy")],
  ["passwords.gone", secret("another only copy")],
];

const SPELLINGS = {
  right: (key) => key,
  template: (key) => `shoestring-infra:${key}`,
  kind: (key) => `vpn:${key}`,
  slip: (key) => key.replace(/^(\w)(\w)(\w)/, "$1$3$2"),
};

const JOINS = [(items) => items.join(","), (items) => items.join(", "), (items) => items.join(" "), JSON.stringify];
JOINS.push((items) => `${items.join(" ")},`);

function spoilt(key, kind) {
  const spelling = key.includes(":")
    ? fc.constant(key)
    : fc.constantFrom(...Object.values(SPELLINGS)).map((f) => f(key));
  if (kind.secret)
    return fc.record({
      key: fc.constant(key),
      typed: spelling,
      encrypted: fc.boolean(),
      value: fc.constant(kind.secret),
    });
  const value = kind.good
    ? fc.tuple(fc.subarray(kind.bad), fc.constantFrom(...JOINS)).map(([bad, join]) => join([...kind.good, ...bad]))
    : fc.constantFrom(...kind);
  // A key that is both misspelt and wholly invalid, or misspelt and encrypted, gets no guess.
  return fc
    .record({ key: fc.constant(key), typed: spelling, encrypted: fc.boolean(), value })
    .map((entry) => (entry.typed === key && entry.encrypted ? entry : { ...entry, encrypted: false }))
    .map((entry) => (kind.good || entry.value === kind[0] ? entry : { ...entry, typed: key }));
}

test.each(Object.keys(STACKS))("the fixes for %s end its problems, and lose no valid value", async (stack) => {
  const { needs, keys } = STACKS[stack];
  const entries = Object.entries(keys).map(([key, kind], index) =>
    index < needs ? spoilt(key, kind) : fc.option(spoilt(key, kind), { nil: [] }),
  );
  const project = fc.constantFrom("my-infra", "Their.Project_2");
  let fixed = 0;
  await fc.assert(
    fc.asyncProperty(
      project,
      fc.tuple(...entries),
      fc.subarray(STRAYS),
      fc.boolean(),
      async (project, drawn, strays, twice) => {
        const given = drawn.flat().map((entry) => (entry.key.includes(":") ? { ...entry, encrypted: false } : entry));
        const all = [
          ...given,
          ...strays.map(([typed, value]) => ({ typed, value: value.secret ?? value, encrypted: !!value.secret })),
        ];
        const full = (key) => (key.includes(":") ? key : `${project}:${key}`);
        let config = {
          project,
          values: Object.fromEntries([["random:seed", "kept"], ...all.map(({ typed, value }) => [full(typed), value])]),
          secretKeys: all.filter(({ encrypted }) => encrypted).map(({ typed }) => full(typed)),
        };
        // One problem can hide another, as an encrypted list does its items. None may come back.
        const seen = [];
        for (let round = 0; ; round++) {
          const { findings } = await loadStack(stack, config);
          if (!findings) break;
          const problems = findings.map(({ key, message }) => `${key}: ${message}`);
          expect(problems.filter((problem) => seen.includes(problem))).toEqual([]);
          expect(round).toBeLessThan(3);
          expect(JSON.stringify(findings)).not.toMatch(/only copy|horse|BEGIN|t{40}/);
          seen.push(...problems);
          const commands = findings.map(({ fix }) => fix);
          config = paste(config, twice ? [...commands, ...commands] : commands);
          fixed += commands.length;
        }

        const left = entriesOf(config);
        expect(left.get("random:seed").value).toBe("kept");
        for (const { key, value } of given) {
          const kind = keys[key];
          if (kind.good) expect(listItems(left.get(key).value)).toEqual(expect.arrayContaining(kind.good));
          else if (kind.secret) expect(left.get(key)).toMatchObject({ value, encrypted: true });
          else if (value === kind[0]) expect(left.get(key).value).toBe(value);
        }
        const secrets = config.secretKeys.map((key) => config.values[key]);
        for (const [, value] of strays) if (value.secret) expect(secrets).toContain(value.secret);
        // No fix sets a key that the user did not mean, or consents for them.
        for (const key of ["wireguard", "purgeEverything"]) expect(left.has(key)).toBe(false);
        expect(left.get("adoptDnsRecords")?.value ?? "false").toBe("false");
      },
    ),
    { seed: 5, numRuns: 60 },
  );
  expect(fixed).toBeGreaterThan(60);
});
