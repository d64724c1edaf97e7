#!/bin/bash
# Runs every minute.
cd "$(dirname "$0")" || exit
. ./common.sh

# Until then start.sh has the console, and makes its own tries. A server that is meant to stop does not try for ever.
if [ ! -e "$RUN/started" ]; then
  IFS=. read -r uptime _ </proc/uptime
  if ((uptime > 20 * 60)) && grep -qs '[1-9]' idle-minutes; then
    say "stopping: not ready after 20 min"
    systemctl poweroff
  fi
  exit 0
fi

if ! errors=$(timeout 200 ./sync.sh 2>&1); then
  touch "$RUN/failing"
  errors=${errors:-no answer in time}
  say "failed: sync users, so a removed user keeps access: ${errors##*$'\n'}"
elif [ -e "$RUN/failing" ]; then
  rm "$RUN/failing"
  say ready
fi

./idle.sh
