// Networks that block ports or lose large packets, and split tunnels.
import { afterEach, describe, expect, test } from "vitest";
import { clientFiles } from "../../../infra/vpn/profiles.ts";
import { CURL_TIMED_OUT } from "../lab.ts";

const [SERVER, CLIENT] = ["203.0.113.10", "198.18.0.2"];
const DOWNLOAD = "site.test/200000";
const CARRIED = `200000 bytes as ${SERVER}`;
/** A path of 1,340 bytes that says nothing of what it drops. */
export const SMALL_PATH = ["meta length > 1340", "ip frag-off & 0x3fff != 0", "ip protocol icmp"];

export function testNetworks(lab) {
  const { sh, attempt } = lab;

  describe("on a hostile network", () => {
    afterEach(() => sh("cafe_drops"));

    test("each fallback port carries traffic and DNS while UDP 51820 is blocked", async () => {
      await sh("cafe_drops", "udp dport 51820");
      await sh("wg_up", lab.profile("phone"));
      expect((await attempt("pings wg 192.0.2.80")).code).toBe(1);
      for (const port of [443, 123, 53]) {
        // Nothing else gets out, so the site's name is resolved through the tunnel.
        await sh("cafe_drops", `udp dport != ${port} udp sport != ${port}`, "ip protocol != udp");
        await sh("wg_up", lab.files("phone")[`shoestring-${port}.conf`]);
        expect(await sh("fetch wg 60", DOWNLOAD), `port ${port}`).toBe(CARRIED);
      }
    });

    test("the server's own resolver keeps port 53", async () => {
      const lookUp = `echo 'nameserver 127.0.0.53' >/run/local.conf
        mount --bind /run/local.conf /etc/resolv.conf && getent ahostsv4 local.test`;
      expect(await sh("unshare --mount bash -c", lookUp)).toContain("192.0.2.80");
    });

    test("a client that knocks before its port is open gets in afterwards", async () => {
      const knockEarly = async () => {
        await sh("nft delete element inet shoestring ports { 443 }");
        await sh("wg_up", lab.files("phone")["shoestring-443.conf"]);
        expect((await attempt("pings wg 192.0.2.80 1")).code).toBe(1);
        await sh("nft add element inet shoestring ports { 443 }");
        return (await attempt("pings wg 192.0.2.80 13")).code;
      };
      expect(await knockEarly()).toBe(0);

      // The control: without the rule that drops its first tries, it stays out.
      await sh("nft insert rule inet shoestring input udp dport 443 accept");
      expect(await knockEarly()).toBe(1);
      await sh(
        "nft delete rule inet shoestring input handle $(nft -a list chain inet shoestring input | awk '/443 accept/ { print $NF }')",
      );
    });

    test("both protocols carry both directions over a small path, and hang on it with mtu 1380", async () => {
      const connect = async () => {
        expect((await lab.dial("desk")).code).toBe(0);
        await sh("wg_up", lab.profile("phone"));
      };
      await sh("cafe_drops", ...SMALL_PATH);
      await connect();
      for (const client of ["wg", "pptp"]) {
        expect(await sh("fetch", client, "60", DOWNLOAD)).toBe(CARRIED);
        expect(await sh("upload", client, "60")).toBe(CARRIED);
      }

      await lab.change({ mtu: 1380 });
      await connect();
      for (const client of ["wg", "pptp"]) {
        expect(await sh("fetch", client, "60", "site.test/10")).toBe(`10 bytes as ${SERVER}`);
        expect((await attempt("fetch", client, "6", DOWNLOAD)).output).toMatch(/timed out[\s\S]*^0 bytes/m);
        expect((await attempt("upload", client, "6")).code, client).toBe(CURL_TIMED_OUT);
      }
      await lab.change({ mtu: 1280 });
    });
  });

  describe("a split tunnel", () => {
    const [include, exclude] = [{ include: ["192.0.2.80/32"] }, { exclude: ["192.0.2.81/32"] }];
    const byName = (routes) => clientFiles({ ...lab.outputs.clients.phone, server: "vpn.test" }, routes);
    /** The address that each of the site's two addresses sees. */
    async function callers(profile) {
      await sh("wg_up", profile);
      const seen = await sh("fetch wg 30 site.test/10; echo; fetch wg 30 192.0.2.81/10");
      return seen.match(/(?<=as ).*/g);
    }

    test("carries only what it includes, or all but what it excludes", async () => {
      expect(await callers(lab.files("phone", include)["shoestring.conf"])).toEqual([SERVER, CLIENT]);
      expect(await callers(lab.files("phone", exclude)["shoestring.conf"])).toEqual([SERVER, CLIENT]);
      // The control.
      expect(await callers(lab.profile("phone"))).toEqual([SERVER, SERVER]);
    });

    test("works with a host name, for which wg-quick needs the files in linux/", async () => {
      expect(await callers(byName(include)["shoestring.conf"])).toEqual([SERVER, CLIENT]);
      expect(await callers(byName(exclude)["linux/shoestring.conf"])).toEqual([SERVER, CLIENT]);
      expect(
        await sh("ip netns exec wg wg-quick down /harness/shoestring.conf &>/dev/null; ip -n wg rule"),
      ).not.toContain("192.0.2.81");
      // The control: the apps' file sends the tunnel into itself.
      await sh("wg_up", byName(exclude)["shoestring.conf"]);
      expect((await attempt("pings wg 192.0.2.80")).code).toBe(1);
    });
  });
}
