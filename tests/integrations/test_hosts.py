"""Two ranks on hosts of their own, which are network namespaces joined by one link."""

import os
import subprocess
import sys
import time

import pandas as pd
import pytest
from support import run

OVER_TCP = {"MPIR_CVAR_NOLOCAL": "1", "FI_PROVIDER": "tcp", "UCX_TLS": "tcp,self"}
OVER_TCP |= {"FI_TCP_IFACE": "wire", "UCX_NET_DEVICES": "wire"}
CUT_ON_THE_WAY = """if True:
    import subprocess, sys, gpuconn.mpi
    from gpuconn._cli import distributed

    def cutting(function):
        def cut_and_go_on(*arguments):
            subprocess.run(["ip", "link", "set", "wire", "down"], check=True)
            return function(*arguments)
        return cut_and_go_on

    distributed.decompose = gpuconn.mpi.decompose = cutting(distributed.decompose)
    if sys.argv[1] == "library":
        gpuconn.mpi.connected_components([1], [2], wait_limit=2)
    else:
        from gpuconn.__main__ import main
        main()
"""


def ip(*words):
    subprocess.run(["ip", *words], check=True)


@pytest.fixture
def on_two_hosts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"source": range(999), "target": range(1, 1000)}).to_parquet("g.parquet")
    hosts = [f"gpuconn-{os.getpid()}-{k}" for k in (1, 2)]

    def start(*command):
        first, second = (["-n", 1, "ip", "netns", "exec", host, *command] for host in hosts)
        return run("mpiexec", *first, ":", *second, env=OVER_TCP, timeout=90)

    try:
        for host in hosts:
            ip("netns", "add", host)
        ip("-n", hosts[0], "link", "add", "wire", "type", "veth", "peer", "wire", "netns", hosts[1])
        for k, host in enumerate(hosts, 1):
            ip("-n", host, "address", "add", f"192.0.2.{k}/24", "dev", "wire")
            for link in ("lo", "wire"):
                ip("-n", host, "link", "set", link, "up")
        for (
            host
        ) in hosts:  # A link takes a moment to come up, and MPI passes over one that is down.
            deadline = time.monotonic() + 10
            while "state UP" not in run("ip", "-n", host, "link", "show", "wire").stdout:
                assert time.monotonic() < deadline
        yield start
    finally:
        for host in hosts:
            subprocess.run(["ip", "netns", "delete", host])


def test_a_sound_link_stays_within_the_limit(on_two_hosts):
    done = on_two_hosts("gpuconn", "cc", "g.parquet", "--mpi", "--wait-limit", 30, "-o", "labels")
    assert done.returncode == 0, done.stderr
    assert pd.read_parquet("labels")["component"].tolist() == [0] * 1000


@pytest.mark.parametrize("way", ["library", "cc g.parquet --mpi --wait-limit 2 -o labels"])
def test_a_cut_link_ends_the_job_and_leaves_nothing(on_two_hosts, way):
    done = on_two_hosts(sys.executable, "-c", CUT_ON_THE_WAY, *way.split())
    assert done.returncode != 0
    assert "within the wait limit of 2 seconds" in done.stderr
    assert os.listdir() == ["g.parquet"]
