#!/bin/bash
# Runs at every boot. The firewall is up before anything is forwarded.
cd "$(dirname "$0")" || exit
. ./common.sh
rm -f "$RUN"/{started,versions,traffic}

step "load the firewall"
nft -f firewall.nft
# The kernel sizes this table by memory, to 8,192 or fewer, and drops new connections once it is full.
sysctl -qw net.netfilter.nf_conntrack_{max=65536,buckets=65536,tcp_timeout_established=86400} net.ipv4.ip_forward=1

if $WIREGUARD; then
  step "start WireGuard"
  [ -e /sys/class/net/wg0 ] || ip link add wg0 type wireguard
  ip address replace 10.128.0.1/10 dev wg0
  ip link set wg0 up
fi

step "read users from Parameter Store"
./sync.sh

if $PPTP; then
  step "load PPP, which the cloud kernel lacks"
  modprobe -a ppp_async ppp_mppe
  step "start PPTP"
  systemctl start pptpd.service
  timeout 60 bash -c 'until ss -Hltn sport = 1723 | grep -q .; do sleep 1; done'
fi

touch "$RUN/started"
say ready
