#!/bin/bash
# Builds a Debian 13 disk like the EC2 image: cloud kernel, GRUB, cloud-init and the AWS CLI.
# Its only apt source is a folder inside it. Usage, as root: build-image.sh DISK amd64|arm64
set -euo pipefail
disk=$1
arch=$2

# Another architecture's programs run under emulation, which is registered for this build alone.
if [ "$arch" = arm64 ] && ! arch-test arm64 >/dev/null; then
  [ -n "${OWN_MOUNTS:-}" ] || OWN_MOUNTS=1 exec unshare --mount bash "$0" "$@"
  mount -t binfmt_misc binfmt_misc /proc/sys/fs/binfmt_misc
  cat /usr/lib/binfmt.d/qemu-aarch64.conf >/proc/sys/fs/binfmt_misc/register
fi
case $arch in
  amd64) grub=grub-pc-bin platform=i386-pc console=ttyS0 ;;
  arm64) grub=grub-efi-arm64-bin platform=arm64-efi console=ttyAMA0 ;;
esac

work=$(mktemp -d "$disk.XXXXXX")
trap 'rm -rf --one-file-system "$work"' EXIT
root=$work/root

like_ec2=systemd-sysv,udev,dbus,kmod,procps,iproute2,cloud-init,initramfs-tools,zstd,linux-image-cloud-$arch
like_ec2+=,grub2-common,$grub,awscli,ca-certificates,unattended-upgrades
for_checks=curl,iputils-ping,nftables,dnsmasq-base,network-manager,time
installed_later="jq wireguard-tools pptpd linux-image-$arch pptp-linux"

# shellcheck disable=SC2016
mmdebstrap --variant=apt --architectures="$arch" --include="$like_ec2,$for_checks" \
  --customize-hook='mkdir -p "$1/repo/partial"' \
  --customize-hook='chroot "$1" apt-get install -qy --download-only --no-install-recommends -o Dir::Cache::archives=/repo '"$installed_later" \
  trixie "$root" http://deb.debian.org/debian

(cd "$root/repo" && apt-ftparchive packages . >Packages)
rm -f "$root"/etc/apt/sources.list.d/*
echo 'deb [trusted=yes] file:/repo ./' >"$root/etc/apt/sources.list"
# Turning automatic upgrades on is left to user-data, so that the test sees it done.
rm -f "$root/etc/apt/apt.conf.d/20auto-upgrades"
echo 'nameserver 192.0.2.53' >"$root/etc/resolv.conf"
echo '/dev/vda1 / ext4 defaults 0 0' >"$root/etc/fstab"
cat >"$root/etc/cloud/cloud.cfg.d/99-test.cfg" <<'END'
datasource_list: [NoCloud]
network: {config: disabled}
apt: {preserve_sources_list: true}
locale: false
ssh_genkeytypes: []
END
cat >"$root/etc/default/grub" <<END
GRUB_TIMEOUT=0
GRUB_TERMINAL=console
GRUB_DISABLE_LINUX_UUID=true
GRUB_CMDLINE_LINUX="console=$console quiet"
END
chroot "$root" systemctl mask NetworkManager NetworkManager-wait-online systemd-networkd-wait-online "serial-getty@$console"

# Parameter Store and the role's credentials are stood in for, and nothing asks a metadata address.
mkdir -p "$root/etc/systemd/system.conf.d"
cat >"$root/etc/systemd/system.conf.d/test.conf" <<'END'
[Manager]
DefaultEnvironment=AWS_EC2_METADATA_DISABLED=true AWS_EC2_METADATA_SERVICE_ENDPOINT=http://192.0.2.80 AWS_ENDPOINT_URL=http://192.0.2.80
DefaultTimeoutStartSec=600
END
# The harness comes from the seed disc, so that changing it needs no new image.
cat >"$root/etc/systemd/system/harness.service" <<'END'
[Unit]
Wants=dev-vdb.device
After=dev-vdb.device
Before=cloud-final.service network-online.target
[Service]
Type=oneshot
RemainAfterExit=yes
ExecStart=sh -c 'mkdir -p /harness /seed && mount -r /dev/vdb /seed && cp -n /seed/* /harness && umount /seed && bash /harness/boot.sh'
StandardError=journal+console
[Install]
WantedBy=multi-user.target
END
chroot "$root" systemctl enable harness

# The first boot uses this menu. Installing a kernel replaces it with GRUB's own, as on EC2.
mkdir -p "$root/boot/grub"
cp -r "$root/usr/lib/grub/$platform" "$root/boot/grub/"
kernel=$(basename "$root"/boot/vmlinuz-*)
printf 'linux /boot/%s root=/dev/vda1 console=%s quiet\ninitrd /boot/%s\nboot\n' \
  "$kernel" "$console" "${kernel/vmlinuz/initrd.img}" >"$root/boot/grub/grub.cfg"

truncate -s 4G "$work/disk"
printf 'start=1M, size=4000M, bootable\nstart=4001M, size=32M, type=ef\n' | sfdisk -q "$work/disk"
if [ "$arch" = amd64 ]; then
  chroot "$root" grub-mkimage -O "$platform" -o /core.img -p '(hd0,msdos1)/boot/grub' biosdisk part_msdos ext2
  dd if="$root/boot/grub/$platform/boot.img" of="$work/disk" bs=440 count=1 conv=notrunc status=none
  dd if="$root/core.img" of="$work/disk" bs=512 seek=1 conv=notrunc status=none
else
  chroot "$root" grub-mkimage -O "$platform" -o /core.img -p '(,msdos1)/boot/grub' part_msdos ext2
  mformat -C -T 65536 -h 64 -s 32 -i "$work/efi" ::
  mmd -i "$work/efi" ::EFI ::EFI/BOOT
  mcopy -i "$work/efi" "$root/core.img" ::EFI/BOOT/BOOTAA64.EFI
  dd if="$work/efi" of="$work/disk" bs=1M seek=4001 conv=notrunc status=none
fi
mke2fs -q -t ext4 -d "$root" -E offset=1048576,nodiscard "$work/disk" 4000M
mv "$work/disk" "$disk"
