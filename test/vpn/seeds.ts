// What a guest needs to become a server, made without Pulumi, for today's scripts and for the old commit's.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tunnelAddress } from "../../infra/vpn/addresses.ts";
import { publicKeyOf, randomKey, randomPassword } from "../../infra/vpn/keys.ts";
import { renderUserData } from "../../infra/vpn/user-data.ts";
import { unpackOld } from "../support/old-infra.ts";

const SERVER = { region: "us-east-1", parameterPath: "/shoestring-vpn/vpc-0", pptp: true, wireguard: true };
const dnsServers = ["192.0.2.53"];
const anyPublicKey = () => publicKeyOf(randomKey());

/** Imports a module of the old commit's `infra/`, which it unpacks into `folder`. */
export function importOld(folder, module) {
  const old = join(folder, "old-commit");
  mkdirSync(old, { recursive: true });
  unpackOld(old, ["infra"]);
  writeFileSync(join(old, "package.json"), '{ "type": "module" }');
  return import(join(old, "infra", module));
}

export function madeUpParameters(users) {
  const values = {
    server: { privateKey: randomKey() },
    settings: { dnsServers, ports: [51820, 443, 123, 53], mtu: 1280, idleMinutes: 0, probeKey: anyPublicKey() },
  };
  for (let n = 0; n < users; n++) {
    const user = `user${n}`;
    values[`users/${user}`] = {
      user,
      pptp: { password: randomPassword(), address: tunnelAddress(user, "pptp") },
      wireguard: { publicKey: anyPublicKey(), address: tunnelAddress(user, "wireguard") },
    };
  }
  const parameter = ([leaf, value]) => ({
    Name: `${SERVER.parameterPath}/${leaf}`,
    Value: JSON.stringify(value),
    Version: 1,
  });
  return JSON.stringify(Object.entries(values).map(parameter));
}

export const newSeed = () => ({ "user-data": renderUserData(SERVER), "parameters.json": madeUpParameters(2) });

export async function oldSeed(folder) {
  const old = await importOld(folder, "vpn/user-data.ts");
  return {
    ...newSeed(),
    "user-data": old.renderUserData({ ...SERVER, dnsServers }),
    // The AWS CLI is told never to ask a metadata service, so it gets the stand-in's credentials from a file.
    "at-boot": `mkdir -p /root/.aws
printf '[default]\\naws_access_key_id=STANDIN\\naws_secret_access_key=stand-in/secret+key\\naws_session_token=stand-in/session+token==\\n' >/root/.aws/credentials`,
  };
}
