import { readdirSync, writeFileSync } from "node:fs";
import { BlockList, isIPv4 } from "node:net";
import { join } from "node:path";
import fc from "fast-check";
import jsQR from "jsqr";
import { expect, test } from "vitest";
import { vpnClientFiles } from "../../infra/vpn/client-files.ts";
import { randomKey } from "../../infra/vpn/keys.ts";
import { clientFiles } from "../../infra/vpn/profiles.ts";
import { subtract } from "../../infra/vpn/ranges.ts";
import { replaceFiles } from "../../scripts/stacks/vpn/files.ts";
import { QR_BYTES, terminalQrCode } from "../../scripts/stacks/vpn/qr.ts";
import { scratchFolder } from "../support/scripts.ts";

const client = {
  user: "phone",
  server: "203.0.113.10",
  pptp: { password: "it's $a\\b", dnsServers: ["192.0.2.53"] },
  wireguard: {
    privateKey: randomKey(),
    serverPublicKey: randomKey(),
    address: "10.128.0.2",
    dnsServers: ["192.0.2.53"],
    ports: [51820, 443, 53, 51821],
  },
};
const files = clientFiles(client);
const allowedIn = (profile) => /^AllowedIPs = (.*)/m.exec(profile)[1].split(", ");

function covers(ranges, address) {
  const list = new BlockList();
  for (const [first, bits] of ranges.map((range) => range.split("/")))
    if (isIPv4(first)) list.addSubnet(first, Number(bits));
  return list.check(address);
}

test("profiles keep IPv6 from leaking, and quote a password for their own format", () => {
  expect(files["shoestring.conf"]).toMatch(/Address = .*, fd.*\/128[\s\S]*AllowedIPs = 0.0.0.0\/0, ::\/0/);
  expect(files["shoestring.nmconnection"]).toContain("password=it's $a\\\\b\n");
  expect(files["shoestring.ps1"]).toContain("rasdial $name 'phone' 'it''s $a\\b'\r\n");
});

test("the QR code scans as the profile", () => {
  const lines = terminalQrCode(files["shoestring.conf"])
    .split("\n")
    .map((line) => [...line.match(/[█▀▄ ]+/)[0]]);
  const rows = lines.flatMap((line) => ["█▀", "█▄"].map((lit) => line.map((cell) => (lit.includes(cell) ? 255 : 0))));
  const pixels = rows.flatMap((row) =>
    Array(4)
      .fill(row.flatMap((shade) => Array(16).fill(shade)))
      .flat(),
  );
  expect(jsQR(Uint8ClampedArray.from(pixels), rows[0].length * 4, rows.length * 4).data).toBe(files["shoestring.conf"]);
});

test("the largest profile that is offered as a QR code fits one", () => {
  expect(terminalQrCode("x".repeat(QR_BYTES))).toContain("█");
  expect(() => terminalQrCode("x".repeat(QR_BYTES + 1))).toThrow();
});

test("each port has a file, whose name wg-quick takes", () => {
  const endpoints = Object.entries(files).flatMap(([name, text]) =>
    name.endsWith(".conf") ? `${name} ${/Endpoint = (.*)/.exec(text)[1]}` : [],
  );
  expect(endpoints).toEqual([
    "shoestring.conf 203.0.113.10:51820",
    "shoestring-443.conf 203.0.113.10:443",
    "shoestring-53.conf 203.0.113.10:53",
    "shoestring51821.conf 203.0.113.10:51821",
  ]);
});

test("outputs from before ports and mtu give one WireGuard file", () => {
  const { phone } = vpnClientFiles({
    clients: { phone: { ...client, wireguard: { ...client.wireguard, ports: undefined } } },
  });
  expect(Object.keys(phone)).toEqual(["shoestring.conf", "shoestring.nmconnection", "shoestring.ps1"]);
  expect(phone["shoestring.conf"]).toMatch(/MTU = 1280\n[\s\S]*:51820\n/);
});

test.each([
  [1420, 1420],
  [1200, 1280],
])("with an mtu of %d a client's is %d, which IPv6 allows", (mtu, expected) => {
  expect(clientFiles({ ...client, wireguard: { ...client.wireguard, mtu } })["shoestring.conf"]).toContain(
    `MTU = ${expected}\n`,
  );
});

test("subtracting ranges leaves just the addresses that Node's own matcher expects", () => {
  const textOf = (number) => [24, 16, 8, 0].map((shift) => (number >>> shift) & 255).join(".");
  const block = fc.tuple(fc.nat(2 ** 32 - 1), fc.oneof(fc.nat(4), fc.nat(32))).map(([number, bits]) => {
    const size = 2 ** (32 - bits);
    const first = number - (number % size);
    return { text: `${textOf(first)}/${bits}`, edges: [first - 1, first, first + size - 1, first + size].map(textOf) };
  });
  fc.assert(
    fc.property(fc.array(block, { maxLength: 4 }), fc.array(block, { maxLength: 4 }), (wanted, holes) => {
      const [from, without] = [wanted, holes].map((blocks) => blocks.map(({ text }) => text));
      const left = subtract(from, without);
      for (const address of [...wanted, ...holes].flatMap(({ edges }) => edges))
        expect(covers(left, address), address).toBe(covers(from, address) && !covers(without, address));
    }),
  );
});

test("an excluded range and the server stay outside the tunnel, with no route that Windows or Apple mistake", () => {
  const split = clientFiles(client, { exclude: ["192.168.1.0/24"] });
  const allowed = allowedIn(split["shoestring-443.conf"]);
  const inside = ["192.168.1.9", "203.0.113.10", "192.168.2.9", "203.0.113.11"].map((address) =>
    covers(allowed, address),
  );
  expect(inside).toEqual([false, false, true, true]);
  expect(allowed.filter((range) => /^0\.|\/0$|:/.test(range))).toEqual(["::/1", "8000::/1"]);
  expect(Object.keys(split)).toEqual(Object.keys(files));
});

test("for a server with a name, wg-quick gets files of its own, and the apps' have no command in them", () => {
  const split = clientFiles({ ...client, server: "vpn.example.com" }, { exclude: ["192.168.1.0/24"] });
  expect(split["linux/shoestring.conf"]).toMatch(
    /PostUp = ip rule add to 192.168.1.0\/24 [\s\S]*AllowedIPs = 0.0.0.0\/0/,
  );
  expect(split["shoestring.conf"]).not.toContain("PostUp");
});

test("including everything is the same as including nothing", () => {
  const filesFor = (include) =>
    vpnClientFiles({ clients: { phone: client } }, { include, exclude: ["192.168.1.0/24"] });
  expect(filesFor(["0.0.0.0/0"])).toEqual(filesFor([]));
});

test("outputs that were taken while the server had no address are refused", () => {
  expect(() => vpnClientFiles({ clients: { phone: { ...client, server: "" } } })).toThrow("Start it");
});

test("the default folder keeps the user's own files, and none of ours from before", () => {
  const folder = scratchFolder();
  const routes = { include: [], exclude: ["192.168.1.0/24"] };
  writeFileSync(join(folder, "shoestring-mine.conf"), "");
  replaceFiles(folder, clientFiles({ ...client, server: "vpn.example.com" }, routes), routes);
  expect(readdirSync(folder, { recursive: true })).toEqual(
    expect.arrayContaining(["routes.json", "linux/shoestring-53.conf", "shoestring.ps1"]),
  );
  replaceFiles(folder, { "shoestring.conf": "" }, { include: [], exclude: [] });
  expect(readdirSync(folder, { recursive: true }).sort()).toEqual(["linux", "shoestring-mine.conf", "shoestring.conf"]);
});

test("included ranges go through the tunnel with the resolvers, in every format", () => {
  const split = vpnClientFiles(
    { clients: { phone: client } },
    { include: ["198.51.100.0/24"], exclude: ["198.51.100.128/25"] },
  ).phone;
  expect(allowedIn(split["shoestring.conf"])).toEqual(["192.0.2.53/32", "198.51.100.0/25"]);
  expect(split["shoestring.nmconnection"]).toContain(
    "never-default=true\nroute1=192.0.2.53/32\nroute2=198.51.100.0/25\n",
  );
  expect(split["shoestring.ps1"]).toMatch(
    /-SplitTunneling\r\n.*192.0.2.53\/32\r\n.*-DestinationPrefix 198.51.100.0\/25\r\nrasdial/,
  );
  expect(files["shoestring.nmconnection"] + files["shoestring.ps1"]).not.toMatch(/route|split/i);
});

test.each([
  [{ exclude: ["printer"] }, 'exclude: "printer" is not an IPv4 address'],
  [{ include: ["fd00::/8"] }, /^include: "fd00::\/8" is not an IPv4 address[^\n]*$/],
  [{ exclude: ["192.168.1.7/24"] }, "bits set after its prefix"],
  [{ include: ["192.168.1.0/24"] }, "is private"],
  [{ exclude: ["0.0.0.0/0"] }, "leaves nothing"],
  [{ exlude: ["192.168.1.0/24"] }, "only include and exclude"],
])("the routes %j are refused", (routes, message) => {
  expect(() => vpnClientFiles({ clients: { phone: client } }, routes)).toThrow(message);
});
