#!/bin/bash
# Its unit runs it until it has worked once, so it has to get on from wherever a failure or a reboot left it.
cd "$(dirname "$0")" || exit
. ./common.sh
export DEBIAN_FRONTEND=noninteractive

# Automatic upgrades may hold the lock, and attaching the Elastic IP cuts downloads short.
apt_get() {
  apt-get -qy -o DPkg::Lock::Timeout=600 -o Acquire::Retries=3 -o Acquire::http::Timeout=30 \
    -o Dpkg::Options::=--force-confold --no-install-recommends "$@"
}

add_swap() {
  fallocate -l 512M /swapfile && chmod 600 /swapfile && mkswap -q /swapfile && swapon /swapfile &&
    echo '/swapfile none swap nofail' >>/etc/fstab
}

step "install packages"
# apt can need more memory than a nano has, and any server may be turned into one.
grep -q swap /etc/fstab || add_swap || true
packages=(curl ca-certificates jq nftables unattended-upgrades)
if $WIREGUARD; then packages+=(wireguard-tools); fi
if $PPTP; then
  packages+=(pptpd "linux-image-$(dpkg --print-architecture)")
  mkdir -p /etc/default/grub.d /etc/initramfs-tools/conf.d
  # GRUB prefers the cloud kernel, so a reset in the middle of removing it would leave nothing to boot.
  # shellcheck disable=SC2016
  echo 'GRUB_TOP_LEVEL=$(ls -v /boot/vmlinuz-* | grep -v cloud | tail -1)' >/etc/default/grub.d/shoestring-vpn.cfg
  # Most of the initramfs is modules that are compressed already, so the default of 9 gains little.
  echo COMPRESSLEVEL=1 >/etc/initramfs-tools/conf.d/shoestring-vpn
fi
apt_get update --error-on=any
# apt refuses to run after an interrupted dpkg. What dpkg cannot finish alone, apt does.
dpkg --force-confold --configure -a || true
apt_get install --fix-broken "${packages[@]}"

printf 'APT::Periodic::%s "1";\n' Update-Package-Lists Unattended-Upgrade >/etc/apt/apt.conf.d/21shoestring-vpn
# Debian waits up to 12 hours before it catches up on updates, and this server may run for one at a time.
for timer in apt-daily apt-daily-upgrade; do
  mkdir -p "/etc/systemd/system/$timer.timer.d"
  printf '[Timer]\nRandomizedDelaySec=15m\n' >"/etc/systemd/system/$timer.timer.d/shoestring-vpn.conf"
done

if $PPTP; then
  # The cloud kernel has no PPP.
  step "remove the cloud kernel"
  printf 'Package: linux-image-*cloud*\nPin: version *\nPin-Priority: -1\n' >/etc/apt/preferences.d/shoestring-vpn
  sync
  apt_get purge '?and(?installed,?name(^linux-image-.*cloud))'
  rm /etc/default/grub.d/shoestring-vpn.cfg

  step "configure PPTP"
  cp pptpd.conf /etc/pptpd.conf
  cp pptpd-options /etc/ppp/pptpd-options
  cp ip-up.sh /etc/ppp/ip-up.d/shoestring-vpn
fi

step "enable services"
systemctl enable --quiet --no-reload shoestring-vpn.service shoestring-vpn-poll.timer
sync
touch installed

if $PPTP && [[ $(uname -r) == *cloud* ]]; then
  step "reboot into the generic kernel"
  # Waits for cloud-init, so that it records this boot as done. An automatic upgrade can refuse the reboot for a while.
  systemd-run --quiet --no-block -p After=cloud-final.service -p Restart=on-failure -p RestartSec=10 systemctl reboot
else
  systemctl restart --no-block shoestring-vpn.service shoestring-vpn-poll.timer
fi
