#!/bin/bash
# Builds a small internet out of namespaces, in a guest that has no network card. The root namespace is the server.
#
#   server 10.0.0.10 -- edge -- web 192.0.2.80 (a site, also on .81, DNS on .53 and .54, and the stand-ins for AWS)
#   (203.0.113.10)       |----- pptp and wg, the clients
#                        '----- neighbour 10.0.1.20
set -euo pipefail

add_host() { # name, address, edge's address
  ip netns add "$1"
  ip -n edge link add "to-$1" type veth peer name eth0 netns "$1"
  ip -n edge address add "$3/24" dev "to-$1"
  ip -n edge link set "to-$1" up
  printf 'link set lo up\naddress add %s/24 dev eth0\nlink set eth0 up\nroute add default via %s metric 100\n' "$2" "$3" | ip -n "$1" -batch -
  mkdir -p "/etc/netns/$1"
  : >"/etc/netns/$1/resolv.conf"
}

ip netns add edge
ip link add ens5 mtu 9001 type veth peer name to-server mtu 9001 netns edge
ip address add 10.0.0.10/24 dev ens5
ip link set ens5 up
ip -n edge address add 10.0.0.1/24 dev to-server
ip -n edge link set to-server up
ip route add default via 10.0.0.1
add_host web 192.0.2.80 192.0.2.1
add_host neighbour 10.0.1.20 10.0.1.1
add_host pptp 198.51.100.2 198.51.100.1
# Only a call gives this client a way out, so nothing can pass without one.
ip -n pptp route del default
add_host wg 198.18.0.2 198.18.0.1
printf 'address add 192.0.2.%s/24 dev eth0\n' 53 54 81 | ip -n web -batch -
ip netns exec edge sysctl -qw net.ipv4.ip_forward=1

# Like an internet gateway: one address for one, with no state, and nothing else gets out.
ip netns exec edge nft -f - <<'END'
table ip gateway {
  chain translate {
    type filter hook prerouting priority raw
    iifname "to-server" ip daddr 10.0.0.0/8 accept
    iifname "to-server" ip saddr != 10.0.0.10 drop
    iifname "to-server" ip saddr set 203.0.113.10
    ip daddr 203.0.113.10 ip daddr set 10.0.0.10
  }
}
END
# The site ignores ICMP, so a large answer hangs unless the server clamps the MSS.
ip netns exec web nft 'table ip deaf { chain input { type filter hook input priority 0; icmp type destination-unreachable drop; }; }'

dns=(dnsmasq --no-resolv --no-hosts --bind-interfaces --pid-file --local=/test/)
ip netns exec web "${dns[@]}" --listen-address=192.0.2.{53,54} \
  --host-record=site.test,192.0.2.80 --host-record=vpn.test,203.0.113.10
# Where systemd-resolved listens on EC2.
"${dns[@]}" --listen-address=127.0.0.53 --host-record=local.test,192.0.2.80
ip netns exec web python3 /harness/web.py &
echo "harness: up" >/dev/console
python3 /harness/agent.py &
if [ -e /harness/outage-seconds ] && [ ! -e /opt/shoestring-vpn ]; then
  mv /repo /repo-down
  python3 /harness/hinder_apt.py &
fi
[ ! -e /harness/at-boot ] || bash /harness/at-boot
# A test may cut the power.
sync
