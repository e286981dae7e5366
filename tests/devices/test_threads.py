"""The CPU device's threads: how many there are, and which of them a launch uses."""

import math
import re
import sys

import numpy as np
import pytest
from support import python

import gpuconn
from gpuconn._devices import CPU, Run, signatures, threads


def test_thread_count_follows_the_setting(monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", "5")
    assert threads.thread_count() == 5
    monkeypatch.setenv("GPUCONN_THREADS", "none")
    with pytest.raises(ValueError, match="GPUCONN_THREADS must be a whole number"):
        threads.thread_count()


@pytest.mark.skipif(sys.platform != "linux", reason="needs CPU affinity")
def test_subprocess_follows_its_affinity():
    code = """if True:
        import os
        os.environ.pop("GPUCONN_THREADS", None)
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        from gpuconn._devices.threads import thread_count
        print(thread_count())"""
    assert python(code) == "1\n"


V1, V2 = "cgroup cgroup rw,cpu,cpuacct", "cgroup2 cgroup2 rw"
QUOTA, PERIOD = "cpu.cfs_quota_us", "cpu.cfs_period_us"


@pytest.mark.parametrize(
    ("group", "root", "kind", "files", "quota"),
    [
        ("0::/", "/", V2, {"cpu.max": "250000 100000"}, 2.5),
        ("0::/", "/", V2, {"cpu.max": "max 100000"}, math.inf),
        ("0::/a/b", "/", V2, {"a/cpu.max": "3 1", "a/b/cpu.max": "8 1", "c/cpu.max": "1 1"}, 3),
        ("0::/../outside", "/", V2, {}, math.inf),
        ("3:cpu,cpuacct:/docker/x", "/docker/x", V1, {QUOTA: "400000", PERIOD: "100000"}, 4),
        ("3:cpu,cpuacct:/a", "/", V1, {f"a/{QUOTA}": "50000", f"a/{PERIOD}": "100000"}, 0.5),
        ("3:cpu,cpuacct:/", "/", V1, {QUOTA: "-1", PERIOD: "100000"}, math.inf),
        ("3:cpuset:/", "/", "cgroup cgroup rw,cpuset", {QUOTA: "1", PERIOD: "1"}, math.inf),
        ("", "/", V2, {"cpu.max": "1 1"}, math.inf),
    ],
)
def test_the_cgroup_quota_is_read(group, root, kind, files, quota, tmp_path):
    mount = tmp_path / "the cgroups"
    for name, text in files.items():
        (mount / name).parent.mkdir(parents=True, exist_ok=True)
        (mount / name).write_text(text + "\n")
    point = str(mount).replace(" ", "\\040")
    (tmp_path / "cgroup").write_text(f"5:memory:/other\n{group}\n")
    (tmp_path / "mountinfo").write_text(f"33 32 0:30 {root} {point} rw shared:9 - {kind}\n")
    assert threads.cpu_quota(tmp_path) == quota


@pytest.mark.parametrize(
    ("quota", "sharers", "count"), [(2.5, 1, 3), (0.1, 1, 1), (8, 4, 2), (math.inf, 1, 48)]
)
def test_the_default_count_respects_the_quota(quota, sharers, count, monkeypatch):
    monkeypatch.delenv("GPUCONN_THREADS", raising=False)
    monkeypatch.setattr(threads, "_MACHINE_CPUS", 64)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(48), raising=False)
    monkeypatch.setattr(threads, "cpu_quota", lambda: quota)
    assert threads.thread_count(sharers) == count


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_subprocess_small_launches_leave_other_threads_asleep():
    code = """if True:
        import pathlib, re, time
        from gpuconn._devices import CPU, Run
        from gpuconn._primitives import labels

        def switches():
            time.sleep(0.5)
            paths = pathlib.Path("/proc/self/task").glob("*/status")
            return {p: re.findall(r"ctxt_switches:\\s*(\\d+)", p.read_text()) for p in paths}

        with Run(CPU) as run:
            labels.identity(run, 1 << 20)
            before = switches()
            for _ in range(50):
                labels.identity(run, 20_000)
            print(len(before), sum(now != before[p] for p, now in switches().items()))"""
    threads_and_woken = python(code, env={"GPUCONN_THREADS": "32", "OPENBLAS_NUM_THREADS": "1"})
    assert threads_and_woken.split() == ["32", "2"]


def test_a_serial_kernel_gets_one_thread_whatever_its_work(monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", "8")
    labels = np.arange(2_000_000, dtype=np.int32) // 2 * 2
    assert CPU.threads_for(signatures.kernel("number_in_order"), 10**9) == 1
    with Run(CPU) as run:
        run.launch("number_in_order", 10**9, labels, labels.size, run.counters())
    np.testing.assert_array_equal(labels, np.arange(labels.size) // 2)


def test_a_kernel_is_serial_unless_an_operator_shares_out_its_work():
    operator = re.compile(
        r"(?<![.\w])(for_each_\w+|filter\w*|find_edge|find_id_beyond|mark_each|advance|counting_scatter|link_\w+"
        r"|probe_ids|find_first|retain|find_least_members)\("
    )
    for name in signatures._declarations().keys() - {"sum_segments", "scan_segments"}:  # CUDA's.
        kernel = signatures.kernel(name)
        body = kernel.path.read_text().split(f"void {name}(")[1].split("\n}\n")[0]
        assert kernel.is_serial != bool(operator.search(body)), name


@pytest.mark.parametrize("count", [2, 7, 100])
@pytest.mark.parametrize("keys", ["scattered", "sorted", "one"])
def test_building_csr_keeps_each_rows_order_with_any_thread_count(keys, count, monkeypatch):
    """It takes several windows, and so a kernel with many loops."""
    monkeypatch.setenv("GPUCONN_THREADS", str(count))
    sources, targets = np.random.default_rng(count).integers(50_000, size=(2, 4_300_001))
    sources = {"scattered": sources, "sorted": np.sort(sources), "one": sources * 0}[keys]
    order = np.argsort(sources.astype(np.uint16), kind="stable")
    sources, n = 16 * sources, 16 * 50_000  # So far apart that even two threads share the work.
    graph = gpuconn.Graph.from_edges(sources, targets, n)
    np.testing.assert_array_equal(np.diff(graph.indptr), np.bincount(sources, minlength=n))
    np.testing.assert_array_equal(graph.indices, targets[order])
