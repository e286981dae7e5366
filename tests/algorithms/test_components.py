"""Every method of both problems, against SciPy."""

import numpy as np
import pytest
from hypothesis import given
from support import (
    check_components,
    shape_edges,
    shape_names,
    size_for,
    small_graphs,
)

from gpuconn._formats.shapes import uniform

METHODS = [
    ("strong", "auto"),
    ("strong", "partition"),
    ("strong", "ispan"),
    ("weak", "auto"),
    ("weak", "fastsv"),
    ("weak", "hybrid"),
]
each_method = pytest.mark.parametrize(("connection", "method"), METHODS)


@each_method
@given(edges=small_graphs())
def test_small_graphs_equal_scipy(edges, connection, method, device):
    check_components(edges, connection, method, device)


@each_method
@pytest.mark.parametrize("shape", shape_names())
def test_shapes_equal_scipy(shape, connection, method, device):
    is_slow = method in ("partition", "ispan")
    check_components(
        shape_edges(shape, size_for(device) // (4 if is_slow else 1)), connection, method, device
    )


@each_method
@pytest.mark.parametrize("threads", [1, 3, 8])
def test_any_thread_count(threads, connection, method, monkeypatch):
    monkeypatch.setenv("GPUCONN_THREADS", str(threads))
    for degree in (1.5, 6):
        check_components(
            uniform(70_000, degree, np.random.default_rng(threads)), connection, method, "cpu"
        )


@each_method
@pytest.mark.parametrize("schedule", range(3))
def test_any_cuda_schedule(schedule, connection, method, simulator):
    simulator.seed(schedule)
    edges = uniform(700, 1.2 + 3 * schedule, np.random.default_rng(7))
    with simulator.stale_loads():
        check_components(edges, connection, method, "cuda")
