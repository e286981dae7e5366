"""Oracles, graphs and processes that several test modules use."""

import contextlib
import csv
import os
import pty
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import strategies
from scipy.sparse import csgraph

import gpuconn

ROOT = Path(__file__).resolve().parents[1]
SIMULATOR = ROOT / "tests" / "simulator"
REAL_GRAPHS = ROOT.parent / "shared" / "graphs"
TIMED_GRAPHS = ROOT.parent / "shared" / "real"
needs_real_graphs = pytest.mark.skipif(not REAL_GRAPHS.is_dir(), reason="no folder of real graphs")


def _has_gpu():
    from cuda.bindings import driver

    try:
        return driver.cuInit(0)[0] == driver.CUresult.CUDA_SUCCESS
    except RuntimeError:
        return False


# NVRTC, which the simulator needs, exists on Linux but not on macOS.
HAS_CUDA = sys.platform == "linux" and "GPUCONN_TEST_CPU_ONLY" not in os.environ
HAS_GPU = HAS_CUDA and "GPUCONN_TEST_SIMULATOR" not in os.environ and _has_gpu()


def reported_files():
    """The rows of each folder's list of answers, with the arguments of their commands."""
    for listing in sorted((ROOT / "tests" / "io" / "reported").glob("*/*ed.tsv")):
        folder = listing.parent
        lines = listing.read_text("utf-8").splitlines()
        for row in csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE):
            command, *flags = row["command"].split()
            paths = [
                str(folder / word) if (folder / word).exists() else word
                for word in (row["file"], *flags)
            ]
            yield row | {"arguments": [command, *paths]}


def host(array):
    return array if isinstance(array, np.ndarray) else array.get()


def numba_view(array):
    """A real Numba device array on a CuPy one's memory. Numba allocates by a real driver."""
    from cuda.bindings.driver import CUdeviceptr
    from numba.cuda.cudadrv.devicearray import DeviceNDArray
    from numba.cuda.cudadrv.driver import MemoryPointer

    memory = MemoryPointer(None, CUdeviceptr(array.data.ptr), array.nbytes, owner=array)
    return DeviceNDArray(array.shape, array.strides, array.dtype, gpu_data=memory)


def canonical(labels):
    numbers = {}
    return np.array(
        [numbers.setdefault(x, len(numbers)) for x in np.asarray(labels).tolist()], np.int32
    )


def matrix(n, sources, targets):
    ends = (np.asarray(sources, np.int32), np.asarray(targets, np.int32))
    return scipy.sparse.csr_array((np.ones(len(sources)), ends), shape=(n, n))


def scipy_labels(n, sources, targets, connection):
    if n == 0:
        return np.empty(0, np.int32)
    return canonical(csgraph.connected_components(matrix(n, sources, targets), True, connection)[1])


def _solve(graph, connection, method, **options):
    if connection == "strong":
        return gpuconn.strongly_connected_components(graph, method, **options)
    return gpuconn.connected_components(graph, method)


def check_components(edges, connection, method, device, **options):
    n, sources, targets = edges
    graph = gpuconn.Graph.from_edges(sources, targets, n, device=device)
    expected = scipy_labels(*edges, connection)
    if (connection, method) == ("weak", "auto"):  # Of the list, and then of the rows.
        np.testing.assert_array_equal(host(_solve(graph, connection, method).labels), expected)
        graph = gpuconn.Graph.from_csr(graph.indptr, graph.indices)
    result = _solve(graph, connection, method, **options)
    assert result.labels.dtype == np.int32
    np.testing.assert_array_equal(host(result.labels), expected)
    np.testing.assert_array_equal(host(result.sizes), np.bincount(expected))
    assert result.count == expected.max() + 1
    assert sum(result.stats.settled.values()) == n
    assert min(result.stats.settled.values()) > 0
    return result


def networkx_graph(n, sources, targets, kind=nx.Graph):
    graph = kind()
    graph.add_nodes_from(range(n))
    graph.add_edges_from(zip(map(int, sources), map(int, targets), strict=True))
    return graph


def shape_edges(name, n, seed=1):
    from bench.hard_shapes import HARD
    from gpuconn._formats.shapes import SHAPES

    return (SHAPES | HARD)[name](n, np.random.default_rng(seed))


def shape_names():
    from bench.hard_shapes import HARD
    from gpuconn._formats.shapes import SHAPES

    return [*SHAPES, *HARD]


def size_for(device):
    """Large enough for several threads, or for several blocks."""
    return 40_000 if device == "cpu" else 1_200


@strategies.composite
def small_graphs(draw, most=14):
    """(n, sources, targets), with self-loops, repeats and isolated vertices."""
    n = draw(strategies.integers(1, most))
    vertex = strategies.integers(0, n - 1)
    count = draw(strategies.integers(0, 5 * n // 2))
    edges = draw(
        strategies.lists(strategies.tuples(vertex, vertex), min_size=count, max_size=count)
    )
    return n, *np.array(edges, np.int64).reshape(-1, 2).T


def environment(simulated=False, **variables):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    extra = {"PYTHONPATH": str(SIMULATOR)} if simulated and not HAS_GPU else {}
    return os.environ | {"PATH": path} | extra | variables


def run(*command, simulated=False, env=None, **options):
    if simulated and not HAS_CUDA:
        pytest.skip("needs CUDA's compiler")
    options = {"capture_output": True, "text": True, "timeout": 600} | options
    return subprocess.run(
        list(map(str, command)), env=environment(simulated, **env or {}), **options
    )


def python(code, **options):
    done = run(sys.executable, "-c", code, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def on_a_terminal(*command):
    """All that it writes to standard error, when that is one."""
    ours, theirs = pty.openpty()
    streams, written = {"stdout": subprocess.DEVNULL, "stderr": theirs}, b""
    with subprocess.Popen(command, env=environment(TERM="xterm"), **streams) as process:
        os.close(theirs)
        with open(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):
            while piece := terminal.read(1 << 16):
                written += piece
    assert process.returncode == 0
    return written
