"""The GPU's phases, on graphs that make each of them do the work."""

import numpy as np
import pytest
from hypothesis import given, strategies
from support import check_components, shape_edges, small_graphs

from gpuconn._algorithms.scc import auto, giant, gpu, signatures, trees
from gpuconn._formats.shapes import Edges, path, uniform
from gpuconn._primitives.closure import Pulling


@pytest.fixture(autouse=True)
def gpu_plan_on_both_devices(monkeypatch):
    monkeypatch.setattr(auto, "CpuPlan", gpu.GpuPlan)


@given(
    edges=small_graphs(30),
    levels=strategies.sampled_from([1, 128]),
    pulls=strategies.integers(0, 2),
    reductions=strategies.integers(1, 4),
    exits=strategies.sampled_from([0, 6]),
    sweeps=strategies.sampled_from([1, 3, 500]),
)
def test_any_phase_may_give_up(
    edges, levels, pulls, reductions, exits, sweeps, device, monkeypatch
):
    monkeypatch.setattr(giant, "_MAX_LEVELS", levels)
    monkeypatch.setattr(gpu, "GPU", giant.Effort(Pulling(pulls, 3)))
    monkeypatch.setattr(trees, "_MAX_REDUCTIONS", reductions)
    monkeypatch.setattr(trees, "_MAX_EXITS_PER_VERTEX", exits)
    monkeypatch.setattr(signatures, "_MAX_SWEEPS", sweeps)
    check_components(edges, "strong", "auto", device)


@pytest.mark.parametrize("seed", range(12))
def test_deep_trees_of_which_only_parts_lie_on_cycles(seed, device):
    rng, n = np.random.default_rng(seed), 3000
    children = np.arange(1, n)
    parents = np.maximum(children - rng.geometric(0.9, n - 1), 0)
    tails = rng.integers(n, size=2 + 4 * seed)
    tree = Edges(n, parents, children).plus(
        tails, np.maximum(tails - rng.integers(400, size=tails.size), 0)
    )
    check_components(tree.shuffled(rng), "strong", "auto", device)


def test_a_reducible_graph_needs_no_signatures(device):
    ring = path(5000).plus(np.array([4999]), np.array([0]))
    for edges in (ring, shape_edges("chain", 5000)):
        assert check_components(edges, "strong", "auto", device).stats.settled == {"shrink": 5000}


def test_a_giant_too_deep_to_pull_is_found_through_a_transpose(device):
    result = check_components(shape_edges("wide_band", 6000), "strong", "auto", device)
    assert result.stats.settled["giant"] == result.sizes.max() > 5000


@pytest.mark.parametrize("connection", ["strong", "weak"])
@pytest.mark.parametrize("bits", [1, 64, 1024])
def test_summaries_coarser_than_a_bit_a_vertex(bits, connection, device, monkeypatch):
    monkeypatch.setattr("gpuconn._primitives.bitmaps.MAX_SUMMARY_BITS", bits)
    rng = np.random.default_rng(bits)
    core, fringe = uniform(3000, 9, rng), uniform(3400, 0.1, rng)
    wide = fringe.plus(core.sources, core.targets).shuffled(rng)
    edges = shape_edges("mesh", 3000) if connection == "strong" else wide
    check_components(edges, connection, "auto", device)
