#!/bin/bash
# Runs every minute.
cd "$(dirname "$0")" || exit
. ./common.sh
# Until then start.sh has the console, and makes its own tries.
[ -e "$RUN/started" ] || exit 0

if ! errors=$(timeout 200 ./sync.sh 2>&1); then
  touch "$RUN/failing"
  errors=${errors:-no answer in time}
  say "failed: sync users, so a removed user keeps access: ${errors##*$'\n'}"
elif [ -e "$RUN/failing" ]; then
  rm "$RUN/failing"
  say ready
fi

./idle.sh
