"""Read-only and full folders. Root ignores modes, so they are mounts that one command sees."""

import os
import shlex
import shutil
import subprocess

import pytest


def read_only(folder):
    path = shlex.quote(str(folder))
    return f"mount --bind {path} {path} && mount -o remount,bind,ro {path}"


def nearly_full(folder):
    return f"mount -t tmpfs -o size=64k tmpfs {shlex.quote(str(folder))}"


def mounting(*mounts):
    """The words to put before a command. Where that cannot work, the test skips, but not in CI."""
    stop = pytest.fail if os.environ.get("RAILCOORD_REQUIRE_MOUNTS") else pytest.skip
    if (unshare := shutil.which("unshare")) is None:
        stop("a private mount needs Linux's unshare")
    as_root = ["--map-root-user"] if os.geteuid() else []
    script = " && ".join([*mounts, 'exec "$@"'])
    words = [unshare, *as_root, "--mount", "sh", "-c", script, "sh"]
    tried = subprocess.run([*words, "true"], capture_output=True, text=True, check=False)
    if tried.returncode != 0:
        stop(f"this user cannot make a private mount: {tried.stderr.strip()}")
    return words
