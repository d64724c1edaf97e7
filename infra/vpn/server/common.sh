#!/bin/bash
# Sourced by the other scripts, from the folder that holds them all.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=/dev/null
. ./settings

RUN=/run/shoestring-vpn
install -d -m 700 "$RUN"

# The console is the only window on a server without SSH. The time tells this start's lines from an earlier one's.
say() {
  echo "shoestring-vpn: $*"
  TZ=UTC printf '%(%FT%TZ)T shoestring-vpn: %s\n' -1 "$*" >/dev/console || true
}

# A script that fails is run again by its unit.
step() {
  current_step=$1
  trap '[ $? -eq 0 ] || say "failed: $current_step"' EXIT
  say "step: $current_step"
}
