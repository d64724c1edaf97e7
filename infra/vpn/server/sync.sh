#!/bin/bash
# Brings the users and settings in line with Parameter Store. If that cannot be read, nothing changes.
cd "$(dirname "$0")" || exit
. ./common.sh
umask 077
exec 9>"$RUN/lock"
flock 9

versions_of() {
  jq -c 'map([.Name, .Version, .LastModifiedDate]) | sort'
}

# KMS bills each decryption, so values are decrypted only after a change.
if [ -e "$RUN/versions" ]; then
  versions=$(./store.sh false | versions_of)
  [ "$versions" != "$(<"$RUN/versions")" ] || exit 0
fi
parameters=$(./store.sh true)
values=$(jq -c --arg path "$PARAMETER_PATH" -f values.jq <<<"$parameters")
render() {
  jq -r "$1" <<<"$values"
}

if $WIREGUARD; then
  # The probe's peer has no addresses, so its key can shake hands and do nothing else.
  render '"[Interface]\nPrivateKey = \(.privateKey)\nListenPort = 51820\n[Peer]\nPublicKey = \(.settings.probeKey)",
    (.users[].wireguard // empty | "[Peer]\nPublicKey = \(.publicKey)\nAllowedIPs = \(.address)/32")' >"$RUN/wireguard"
  wg syncconf wg0 "$RUN/wireguard"
  # Left alone it would follow the VPC's 9001. The firewall's TCP clamp follows it.
  ip link set wg0 mtu "$(render .settings.mtu)"
  render '"flush set inet shoestring ports", (.settings.ports[] | "add element inet shoestring ports { \(.) }")' | nft -f -
fi

if $PPTP; then
  # With GRE's headers, 1400 is the most that fits the internet's 1500 on every line.
  render '.settings | ([.mtu, 1400] | min | "mtu \(.)\nmru \(.)"), "ms-dns \(.dnsServers[])"' >"$RUN/pptp-options.new"
  mv "$RUN/pptp-options.new" "$RUN/pptp-options"
  # For printable ASCII, JSON's quoting is also pppd's.
  render '.users[] | select(.pptp) | "\(.user | tojson) pptpd \(.pptp.password | tojson) \(.pptp.address)"' \
    >/etc/ppp/chap-secrets.new
  stale=$(grep -vxFf /etc/ppp/chap-secrets.new /etc/ppp/chap-secrets | awk '!/^#/ && NF { print $NF }' || true)
  mv /etc/ppp/chap-secrets.new /etc/ppp/chap-secrets
  # pppd checks a password only when a call starts, so a removed or changed user has to be hung up on.
  for address in $stale; do
    pkill --pidfile "/run/shoestring-vpn.call-$address" -x pppd 2>/dev/null || true
  done
fi

# On disk, where it outlasts a stop.
render .settings.idleMinutes >idle-minutes
versions_of <<<"$parameters" >"$RUN/versions"
