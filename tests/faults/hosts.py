"""Several hosts on one machine: network namespaces on a bridge, with no way out of them."""

import json
import shlex
import shutil
import subprocess
import uuid
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import pytest

DEVICE = "wire"


class Host(NamedTuple):
    namespace: str
    address: str

    def run(self, *command, **options):
        command = ["ip", "netns", "exec", self.namespace, *map(str, command)]
        return subprocess.run(command, capture_output=True, text=True, **options)

    def bytes_received(self):
        [link] = json.loads(ip("-n", self.namespace, "-j", "-s", "link", "show", DEVICE))
        return link["stats64"]["rx"]["bytes"]

    def packets_received(self, protocol):
        lines = self.run("cat", "/proc/net/snmp", check=True).stdout.splitlines()
        names, counts = (line.split() for line in lines if line.startswith(f"{protocol}:"))
        return int(counts[names.index("InSegs" if protocol == "Tcp" else "InDatagrams")])


def ip(*arguments):
    return subprocess.run(["ip", *arguments], capture_output=True, text=True, check=True).stdout


@contextmanager
def hosts_on_a_switch(count):
    """Every link lies inside these namespaces, and goes with them."""
    for program in ("ip", "unshare", "mount", "hostname"):
        if shutil.which(program) is None:
            pytest.skip(f"the network test needs the program {program}")
    switch = f"railcoord-{uuid.uuid4().hex[:8]}"
    hosts = [Host(f"{switch}-{k}", f"192.0.2.{k + 1}") for k in range(count)]
    with ExitStack() as stack:
        try:
            for name in (switch, *(host.namespace for host in hosts)):
                ip("netns", "add", name)
                stack.callback(ip, "netns", "delete", name)
            ip("-n", switch, "link", "add", "name", "switch", "up", "type", "bridge")
            for number, host in enumerate(hosts):
                _plug_in(host, switch, f"port{number}")
            hosts[0].run(*_UNSHARE, "true", check=True)
        except subprocess.CalledProcessError as error:
            pytest.skip(f"no namespaces can be set up here: {error.stderr.strip()}")
        yield hosts


def _plug_in(host, switch, port):
    far_end = ["peer", "name", DEVICE, "netns", host.namespace]
    ip("-n", switch, "link", "add", "name", port, "type", "veth", *far_end)
    ip("-n", switch, "link", "set", port, "master", "switch", "up")
    ip("-n", host.namespace, "address", "add", f"{host.address}/24", "dev", DEVICE)
    for device in (DEVICE, "lo"):
        ip("-n", host.namespace, "link", "set", device, "up")


_UNSHARE = ["unshare", "--mount", "--uts", "--ipc", "--pid", "--mount-proc", "--kill-child"]


def write_remote_shell(path, hosts, hidden):
    """Stands in for ssh. A host has its own name, processes and shared memory; no `hidden`."""
    cases = "".join(f"{host.address}) space={host.namespace};; " for host in hosts)
    mounts = (f"mount -t tmpfs none {shlex.quote(str(each))}" for each in (hidden, "/dev/shm"))
    enter = shlex.quote(" && ".join(['hostname "$0"', *mounts, 'eval "$@"']))
    path.write_text(f"""#!/bin/sh
while [ "${{1#-}}" != "$1" ]; do shift; done
case $1 in {cases}*) exit 1;; esac
exec ip netns exec $space {" ".join(_UNSHARE)} sh -c {enter} "$@"
""")
    path.chmod(0o755)
