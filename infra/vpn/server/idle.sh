#!/bin/bash
# Powers off, which EC2 takes for a stop, once clients have been quiet for idleMinutes.
cd "$(dirname "$0")" || exit
. ./common.sh

# The tunnels' own keep-alives are never forwarded. An app's are, and stay below this from one poll to the next.
QUIET_BYTES=2000

limit=$(<idle-minutes)
bytes=$(nft -j list counter inet shoestring traffic | jq '.nftables[].counter.bytes // empty')
# Since boot, so that setting the clock changes nothing.
IFS=. read -r now _ </proc/uptime
before=$bytes
busy_at=$now
[ ! -e "$RUN/traffic" ] || read -r before busy_at <"$RUN/traffic"
# Time without a limit does not count, so a new one starts from when it arrives.
if ((limit == 0 || bytes - before > QUIET_BYTES)); then busy_at=$now; fi
echo "$bytes $busy_at" >"$RUN/traffic"

if ((limit > 0 && now - busy_at >= limit * 60)); then
  say "stopping: no traffic for $limit min"
  # An automatic upgrade can refuse it. The next poll asks again.
  systemctl poweroff || say ready
fi
