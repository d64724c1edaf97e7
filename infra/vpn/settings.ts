import { z } from "zod";
import { deployBeside, takeOverFrom } from "../config/consents.ts";
import { defineSettings, type SettingFault, setting, type ValuesOf } from "../config/settings.ts";
import {
  domainName,
  duration,
  flag,
  input,
  list,
  lowerCase,
  matching,
  oneOf,
  text,
  wholeNumber,
} from "../config/values.ts";
import { slipFor } from "../support/suggest.ts";
import { quote } from "../support/text.ts";
import { PRIVATE_RANGES, tunnelAddress, WIREGUARD_MTU, WIREGUARD_PORT } from "./addresses.ts";
import { FALLBACK_PORTS, ingressRules, MAX_FIREWALL_RULES } from "./ports.ts";
import { range, subtract } from "./ranges.ts";

/** pptpd, as Debian builds it, takes 100 connections. */
const MAX_USERS = 100;

// A name goes into file names, a Parameter Store path and chap-secrets, so it is held to what all of them take.
const userName = matching(
  /^[A-Za-z0-9][\w.-]{0,31}$/,
  "a user name: up to 32 ASCII letters, digits, dots, dashes and underscores, starting with a letter or digit",
);

/** José Díaz becomes Jose-Diaz, and ann:PASSWORD becomes ann. A number ends a clash with another user. */
function userNamesLike(typed: string): string[] {
  const ascii = typed.normalize("NFKD").replace(/\p{M}|[:=].*/gsu, "");
  const name = ascii
    .replace(/[^\w.-]+/g, "-")
    .replace(/^[_.-]+|-+$/g, "")
    .slice(0, 31);
  return name ? [name, `${name}2`, `${name}3`] : [];
}

export const pptpPassword: z.ZodType<string> = z
  .string("is not text")
  .regex(/^.{8,128}$/s, "must be 8 to 128 characters long")
  .regex(/^[ -~]*$/, "must be printable ASCII, because PPTP clients disagree on how to encode the rest")
  .regex(/^(?!@)/, "must not start with @, which makes pppd read it as a file name")
  .regex(
    /^(?![/-])[^"]*(?<!\\)$/,
    "must not hold a double quote, start with / or -, or end with a backslash, which Windows would mangle",
  )
  .regex(/^(?!.*\{\{)/, "must not hold {{, which Parameter Store refuses")
  .regex(/^(?! ).*(?<! )$/s, "must not start or end with a space");

// Of what 203.0.113.7/24 may mean, this lets in the fewest.
const addressAlone = (typed: string): string[] => [typed.replace(/\/.*/, "")];

const withSizeRespelt = (typed: string): string[] => [
  typed.replace(/(?<=\.).*/, (size) => slipFor(size, ["nano", "micro", "small", "medium", "large"]) ?? size),
];

const resolver = text
  .pipe(z.ipv4({ error: "is not an IPv4 address", abort: true }))
  .refine(
    (address) => subtract([`${address}/32`], [...PRIVATE_RANGES, "0.0.0.0/8", "127.0.0.0/8"]).length > 0,
    "is a private address, which tunnel clients cannot reach",
  );

const port = wholeNumber(1, 65_535).refine(
  (number) => number !== 68,
  "is the port that the server's DHCP client needs",
);

const noneAsEmpty = (value: unknown): unknown => (/^\s*(none|false|off)\s*$/i.test(String(value)) ? [] : value);

export const vpnSettings = defineSettings(
  {
    users: setting(list(userName, { mayBeEmpty: true }), "laptop,phone", { repairs: userNamesLike }),
    passwords: setting(z.record(z.string(), input(pptpPassword)).default({}), "USER", { secret: "each" }),
    pptp: setting(flag.default(true), "true"),
    wireguard: setting(flag.default(true), "true"),
    wireguardPort: setting(port.default(WIREGUARD_PORT), "51820"),
    fallbackPorts: setting(
      z.preprocess(noneAsEmpty, list(port, { mayBeEmpty: true })).optional(),
      FALLBACK_PORTS.join(),
    ),
    mtu: setting(wholeNumber(576, 1440).default(WIREGUARD_MTU), "1280"),
    idleMinutes: setting(duration("minutes", 0, 10_080).default(0), "0"),
    elasticIp: setting(flag.default(true), "true"),
    hostname: setting(domainName.optional(), "vpn.example.com"),
    allowedRanges: setting(list(range).default(["0.0.0.0/0"]), "203.0.113.0/24", { repairs: addressAlone }),
    dnsServers: setting(list(resolver).default(["1.1.1.1", "9.9.9.9"]), "1.1.1.1,9.9.9.9"),
    sshPublicKey: setting(
      // The issue carries no input, so that a private key pasted here is not echoed.
      text
        .superRefine((key, context) => {
          if (/^ssh-(ed25519|rsa) [A-Za-z0-9+/=]+( .*)?$/.test(key)) return;
          context.addIssue({
            code: "custom",
            input: undefined,
            message: "is not the one line of an ssh-ed25519 or ssh-rsa .pub file",
          });
        })
        .optional(),
      "< ~/.ssh/id_ed25519.pub",
    ),
    sshRanges: setting(list(range).optional(), "203.0.113.7", { repairs: addressAlone }),
    instanceType: setting(
      matching(
        /^[a-z][a-z0-9-]*\.(nano|micro|small|medium|\d*x?large|metal[a-z0-9-]*)$/,
        "an instance type such as t3.micro",
        lowerCase,
      ).default("t3.micro"),
      "t3.micro",
      { repairs: withSizeRespelt },
    ),
    cpuCredits: setting(oneOf("standard", "unlimited").default("standard"), "standard"),
    availabilityZone: setting(
      matching(/^[a-z]+(-[a-z]+)+-\d+[a-z]$/, "a zone such as us-east-1a", lowerCase).optional(),
      "us-east-1a",
    ),
    ami: setting(
      matching(/^ami-[0-9a-f]{8,17}$/, "an image id such as ami-0123456789abcdef0").optional(),
      "ami-0123456789abcdef0",
    ),
    takeOverFrom,
    deployBeside,
  },
  (valid, has) => {
    const { users, passwords = {}, pptp, wireguard, elasticIp, dnsServers = [] } = valid;
    const problems = users ? userProblems(users, Object.keys(passwords)) : [];
    if (pptp === false && wireguard === false) {
      problems.push({ key: "wireguard", message: "is off and so is pptp, which leaves no way to connect." });
    }
    if (elasticIp === false && pptp) {
      const why = "a PPTP client would hand a crackable login to whoever has the server's last address next";
      problems.push(
        wireguard
          ? { key: "pptp", message: `has to be false with elasticIp false: ${why}.`, value: "false" }
          : { key: "elasticIp", message: `has to be true with PPTP: ${why}.`, value: "true" },
      );
    }
    if (dnsServers.length > 2) {
      const message = `${quote(dnsServers)} is more than the two that PPTP can push. Choose two.`;
      problems.push({ key: "dnsServers", message, byHand: true });
    }
    const ruleCount = ingressRules(valid).flatMap(({ cidrBlocks }) => cidrBlocks).length;
    if (ruleCount > MAX_FIREWALL_RULES) {
      problems.push({
        key: "allowedRanges",
        message: `makes ${ruleCount} firewall rules, and a security group takes ${MAX_FIREWALL_RULES}. Use fewer, wider ranges${valid.fallbackPorts?.length ? ", or fewer fallbackPorts" : ""}.`,
        byHand: true,
      });
    }
    if (has("sshPublicKey") !== has("sshRanges")) {
      const key = has("sshRanges") ? "sshPublicKey" : "sshRanges";
      problems.push({ key, message: "is required: SSH opens only with both sshPublicKey and sshRanges." });
    }
    return problems;
  },
);

export type VpnValues = ValuesOf<typeof vpnSettings>;

function userProblems(users: string[], withPassword: string[]): SettingFault[] {
  const tooMany = `has ${users.length} names, and one server takes ${MAX_USERS}. Put the rest in a second stack.`;
  if (users.length > MAX_USERS) return [{ key: "users", message: tooMany, byHand: true }];
  const clashes = (sameness: (user: string) => string, what: string): SettingFault[] => {
    const seen = new Map<string, string>();
    return users.flatMap((user) => {
      const earlier = seen.get(sameness(user));
      seen.set(sameness(user), user);
      if (earlier === undefined) return [];
      return [{ key: "users", message: `${quote(earlier)} and ${quote(user)} ${what}. Rename the newer one.` }];
    });
  };
  return [
    ...clashes(lowerCase, "differ only in case, so their files would overwrite each other"),
    ...clashes((user) => tunnelAddress(user, "wireguard"), "happen to get the same tunnel address"),
    ...withPassword
      .filter((user) => !users.includes(user))
      .map((user) => ({ key: `passwords.${user}`, message: "is for someone who is not in users.", remove: true })),
  ];
}
