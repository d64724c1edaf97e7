import { readFileSync } from "node:fs";
import { packagePath } from "../support/project.ts";
import { shellWord } from "../support/text.ts";

/** A change to any of these replaces the server. What can change on a running one is in Parameter Store. */
export interface ServerSettings {
  region: string;
  parameterPath: string;
  pptp: boolean;
  wireguard: boolean;
}

const FILES = [
  "common.sh",
  "install.sh",
  "start.sh",
  "poll.sh",
  "sync.sh",
  "store.sh",
  "values.jq",
  "idle.sh",
  "ip-up.sh",
  "firewall.nft",
  "pptpd.conf",
  "pptpd-options",
  "shoestring-vpn-install.service",
  "shoestring-vpn.service",
  "shoestring-vpn-poll.service",
  "shoestring-vpn-poll.timer",
];

// cloud-init runs this once, whatever comes of it, so all that can fail is left to a unit that tries again.
const HAND_OVER = `chmod +x ./*.sh
rm -f installed
cp ./*.service ./*.timer /etc/systemd/system/
systemctl enable --quiet --no-reload shoestring-vpn-install.service
sync
systemctl start --no-block shoestring-vpn-install.service
`;

function domainOf(region: string): string {
  if (region.startsWith("cn-")) return "amazonaws.com.cn";
  return region.startsWith("eusc-") ? "amazonaws.eu" : "amazonaws.com";
}

// Comments stay behind: editing one must not replace anybody's server.
function serverFile(name: string): string {
  const lines = readFileSync(packagePath(`infra/vpn/server/${name}`), "utf8").split(/\r?\n/);
  return lines.filter((line) => !/^\s*(#(?!!).*)?$/.test(line)).join("\n");
}

/** A script that unpacks the files of `server/` and starts the installer. */
export function renderUserData(settings: ServerSettings): string {
  const variables = {
    REGION: settings.region,
    AWS_DOMAIN: domainOf(settings.region),
    PARAMETER_PATH: settings.parameterPath,
    PPTP: String(settings.pptp),
    WIREGUARD: String(settings.wireguard),
  };
  const assignments = Object.entries(variables).map(([name, value]) => `${name}=${shellWord(value)}`);
  const unpack = (name: string, content: string): string => `cat >${name} <<'END_OF_FILE'\n${content}\nEND_OF_FILE`;
  return [
    "#!/bin/bash\nset -eu\nmkdir -p /opt/shoestring-vpn\ncd /opt/shoestring-vpn",
    unpack("settings", assignments.join("\n")),
    ...FILES.map((name) => unpack(name, serverFile(name))),
    HAND_OVER,
  ].join("\n");
}
