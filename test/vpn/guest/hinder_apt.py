"""Makes the first boot hard: the mirror is down until apt has failed, and dpkg is locked until apt has waited."""
import fcntl
import os
import subprocess
import time
from pathlib import Path

follow = ["journalctl", "--follow", "--lines=all", "--output=cat", "--unit=shoestring-vpn-install"]


def wait_for(text):
    next(line for line in journal.stdout if text in line)


with open("/var/lib/dpkg/lock-frontend", "w") as lock:
    fcntl.lockf(lock, fcntl.LOCK_EX)
    journal = subprocess.Popen(follow, stdout=subprocess.PIPE, text=True)
    wait_for("Failed to fetch")
    time.sleep(int(Path("/harness/outage-seconds").read_text()))
    os.rename("/repo-down", "/repo")
    wait_for("Waiting for cache lock")
    journal.kill()
