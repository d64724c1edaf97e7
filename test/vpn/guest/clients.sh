#!/bin/bash
# What the tests do as a user, each protocol from its own namespace.

# Exits as pppd does. A private /run keeps it from the server's pppd and from earlier calls.
dial() { # user, password, more pppd options
  # shellcheck disable=SC2016
  ip netns exec pptp bash -c '
    mount -t tmpfs tmpfs /run
    ip route replace 203.0.113.10 via 198.51.100.1
    pppd pty "pptp 203.0.113.10 --nolaunchpppd" noauth updetach usepeerdns noipdefault maxfail 1 refuse-eap \
      user "$1" password "$2" "${@:3}" >/harness/pppd.log 2>&1 || { code=$?; cat /harness/pppd.log; exit $code; }
    cat /harness/pppd.log
    ip route replace default dev ppp0 advmss 1460
    cat /etc/ppp/resolv.conf /run/ppp*/resolv.conf >/etc/resolv.conf 2>/dev/null || true
  ' dial "$@"
}

# KILL, because pptp's TERM handler is not signal-safe. A process may end before it gets the signal.
hang_up() {
  while [ -n "$(ip netns pids pptp)" ]; do
    ip netns pids pptp | xargs -r kill -KILL 2>/dev/null
    sleep 1
  done
}

# The guest has no resolvconf, which wg-quick hands the profile's DNS to.
resolvconf() {
  [ "$1" != -a ] || cat >/etc/resolv.conf
}

wg_down() {
  ip -n wg link delete shoestring 2>/dev/null
  ip netns exec wg nft flush ruleset
  printf 'rule flush\nrule add lookup main priority 32766\n' | ip -n wg -batch -
  echo 'nameserver 192.0.2.53' >/etc/netns/wg/resolv.conf
}

wg_up() { # profile
  wg_down
  (umask 077 && printf %s "$1" >/harness/shoestring.conf)
  export -f resolvconf
  ip netns exec wg wg-quick up /harness/shoestring.conf
}

fetch() { # namespace, seconds, host and bytes
  ip netns exec "$1" curl -sS --max-time "${2:-120}" -o /dev/null -w '%{size_download} bytes as %header{x-caller}' "http://${3:-site.test/}"
}

upload() { # namespace, seconds
  head -c 200000 /dev/zero |
    ip netns exec "$1" curl -sS --max-time "${2:-120}" --data-binary @- -w ' as %header{x-caller}' http://site.test/
}

# The clients' network silently drops what matches, in both directions. With no rule it drops nothing.
cafe_drops() { # nft matches
  local match
  {
    echo 'destroy table ip cafe'
    echo 'add table ip cafe'
    echo 'add chain ip cafe forward { type filter hook forward priority 0; }'
    for match; do
      printf 'add rule ip cafe forward %s { "to-wg", "to-pptp" } %s drop\n' iifname "$match" oifname "$match"
    done
  } | ip netns exec edge nft -f -
}

# Prints the reply in base64, or nothing.
send_udp() { # port, base64
  # shellcheck disable=SC2016
  ip netns exec web bash -c '
    exec 3<>"/dev/udp/203.0.113.10/$1"
    base64 -d <<<"$2" >&3
    timeout 4 dd bs=2000 count=1 status=none <&3 | base64 -w0
  ' send_udp "$@"
}

pings() { # namespace, address, seconds
  ip netns exec "$1" ping -qc1 -W"${3:-5}" "$2"
}
