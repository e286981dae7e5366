import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import host, python, scipy_labels, shape_edges, size_for

import gpuconn
from gpuconn._devices import CPU, Run
from gpuconn._devices.choice import named


def test_calls_from_several_threads_share_a_graph(device):
    edges = shape_edges("rmat", size_for(device))
    graph, expected = edges.graph().to(device), scipy_labels(*edges, "strong")
    with ThreadPoolExecutor(4) as pool:
        methods = ["auto", "ispan"] * 4
        for result in pool.map(lambda m: gpuconn.strongly_connected_components(graph, m), methods):
            np.testing.assert_array_equal(host(result.labels), expected)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_gets_the_same_labels():
    graph = shape_edges("kron", 60_000).graph()
    expected = gpuconn.strongly_connected_components(graph).labels
    if (child := os.fork()) == 0:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(120)
        os._exit(int((gpuconn.strongly_connected_components(graph).labels != expected).any()))
    assert os.waitpid(child, 0)[1] == 0


@pytest.mark.parametrize(
    "arguments",
    [
        (np.int64, 4),
        (np.int32, 4.0),
        (np.int32, 2**63),
        (np.int32, 4, 4),
        (np.int32,),
        (None, 4),
        ("strided", 4),
    ],
)
def test_launch_checks_its_arguments(arguments, device):
    with Run(named(device)) as run:
        kind, *rest = arguments
        array = run.full(8, 0)[::2] if kind == "strided" else kind and run.full(4, 0, kind)
        with pytest.raises(TypeError, match="fill_range"):
            run.launch("fill_range", 4, array, *rest, 0)


def test_a_signal_stops_a_kernel_part_way():
    """Each sample counts all the votes, and those of the winner, root 1, begin half way."""

    def interrupt(*_):
        raise KeyboardInterrupt

    voters, winner = 40_000, np.zeros(1, np.int64)
    targets = (np.arange(voters) >= voters // 2 - 1).astype(np.int32)
    parent = np.arange(2, dtype=np.int32)
    previous = signal.signal(signal.SIGALRM, interrupt)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        with Run(CPU) as run, pytest.raises(KeyboardInterrupt):
            run.launch("sample_frequent_root", 1, targets, parent, voters, 1, winner)
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert winner[0] & 1 == 0
    assert gpuconn.connected_components(np.eye(3)).count == 3


def test_progress_rises_to_the_total_and_may_cancel(device):
    graph, calls = shape_edges("road", size_for(device)).graph().to(device), []
    gpuconn.strongly_connected_components(graph, progress=lambda *call: calls.append(call))
    done = [settled for _, settled, _ in calls]
    assert done == sorted(done)
    assert (done[0], done[-1], calls[-1][2]) == (0, graph.num_vertices, graph.num_vertices)
    with pytest.raises(ZeroDivisionError):
        gpuconn.bridges(graph, progress=lambda *_: 1 / 0)


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
def test_subprocess_out_of_memory_is_an_error_and_the_next_call_works():
    code = """if True:
        import resource, gpuconn
        small = gpuconn.Graph.from_edges([0], [1])
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**30,) * 2)
        try:
            gpuconn.connected_components(gpuconn.Graph.from_edges([0], [1], num_vertices=2**30))
        except MemoryError as error:
            print(error)
        print(gpuconn.connected_components(small).count)"""
    message, count = python(code).splitlines()
    assert message.startswith("out of memory on cpu")
    assert count == "1"
