"""Runs every method, and on a GPU every kernel, against known answers."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from .. import _api as api
from .. import csgraph
from .._algorithms.scc import shrink, signatures
from .._api.components import STRONG_METHODS, WEAK_METHODS
from .._cluster import cluster_keys, cluster_pairs, review_pairs
from .._devices import CPU, Run
from .._devices.arrays import move
from .._devices.choice import named
from .._devices.cuda import CudaDevice
from .._primitives import bitmaps, labels, pairs, reachability
from . import known_graphs
from .known_graphs import Known
from .verify import canonical

Check = tuple[str, Callable[[], Any], Any]  # A name, what to compute, and the right answer.


def _graph(known: Known, device: str) -> api.Graph:
    return api.Graph.from_edges(known.edges[:, 0], known.edges[:, 1], known.n, device=device)


def _decompositions(known: Known, device: str, every_method: bool) -> Iterator[Check]:
    def by(function: Callable[..., Any], *method: str) -> Callable[[], Any]:
        return lambda: function(_graph(known, device), *method).labels

    def by_rows() -> Any:
        graph = _graph(known, device)
        return api.connected_components(api.Graph.from_csr(graph.indptr, graph.indices)).labels

    for method in STRONG_METHODS if every_method else ["auto"]:
        if method != "tarjan" or device == "cpu":
            yield f"scc {method}", by(api.strongly_connected_components, method), known.strong
    for method in WEAK_METHODS if every_method else ["auto"]:
        yield f"cc {method}", by(api.connected_components, method), known.weak
    yield "cc of rows", by_rows, known.weak
    yield "2ecc", by(api.two_edge_connected_components), known.strong


def _blocks_and_queries(known: Known, device: str) -> Iterator[Check]:
    def graph() -> api.Graph:
        return _graph(known, device)

    def is_ordered(places: Any) -> bool:
        return bool((np.diff(places[known.edges]) >= 0).all())

    def by_condensation() -> bool:
        dag = api.condensation(graph())
        return is_ordered(np.argsort(move(dag.order, CPU))[move(dag.components.labels, CPU)])

    def by_drop_in() -> bool:
        return is_ordered(-move(csgraph.connected_components(graph(), True, "strong")[1], CPU))

    largest = np.flatnonzero(known.strong == np.bincount(known.strong).argmax())
    alone = int(np.flatnonzero(np.bincount(known.weak)[known.weak] == 1)[0])
    yield "bicc", lambda: api.biconnected_components(graph()).sizes.size, known.blocks
    yield "bridges", lambda: api.bridges(graph()), known.bridges
    yield "articulation points", lambda: api.articulation_points(graph()), np.unique(known.bridges)
    yield "largest", lambda: api.largest_component(graph(), "strong"), largest
    yield "largest block", lambda: api.largest_component(graph(), "biconnected"), largest
    yield "is-connected", lambda: api.is_connected(graph().subgraph(largest), "strong"), True
    yield "is not connected", lambda: api.is_connected(graph()), False
    yield "component of a vertex", lambda: api.component_of(graph(), alone), [alone]
    yield (
        "cycles",
        lambda: api.find_cycles(graph()).vertices,
        move(api.find_cycles(_graph(known, "cpu")).vertices, CPU),
    )
    yield "reach", lambda: api.reachable(graph().subgraph(largest), [0]), np.arange(largest.size)
    yield (
        "reach, undirected",
        lambda: api.reachable(api.Graph.from_edges([0], [1], 3, False, device=device), [1]),
        [0, 1],
    )
    yield "condensation", by_condensation, True
    yield "drop-in for SciPy", by_drop_in, True


def _inputs(known: Known, device: str) -> Iterator[Check]:
    def names(shift: int) -> Callable[[], Any]:
        return lambda: api.Graph.from_named_edges(*(known.edges.T << shift), device=device).names

    def by_csr() -> Any:
        graph = api.Graph.from_edges(*known.edges.T, device=device)
        offsets = move(graph.indptr, CPU).astype(np.int32)
        return api.Graph.from_csr(offsets, move(graph.indices, CPU), device=device).indptr[1:]

    def by_disjoint_sets() -> Any:
        sets = api.DisjointSets(known.n, device=device)
        sets.add_edges(*known.edges.T)
        return sets.components().labels

    def by_host() -> Any:
        """Only a graph that has crawled for hundreds of sweeps would get here by itself."""
        with Run(named(device)) as run:
            ends = (move(ids.astype(np.int32), run.device) for ids in known.edges.T)
            pivots, _ = signatures.hand_to_host(
                run, shrink.EdgeList(known.n, pairs.pack(run, *ends))
            )
            return canonical(run.fetch(pivots))

    def by_bitmaps() -> Any:
        """As MPI ranks search."""
        with Run(named(device)) as run:
            graph, found = _graph(known, device)._edges.stored, bitmaps.empty_bitmap(run, known.n)
            every = bitmaps.of_ids(run, labels.identity(run, known.n), known.n).bits
            reachability.push(
                run, graph, every, bitmaps.empty_bitmap(run, known.n), found, run.counters()
            )
            return bitmaps.members(run, bitmaps.ranked(run, found))

    def by_clusters() -> bool:
        left, right = known.edges.T
        pairs = cluster_pairs({"left": left, "right": right}, device=device)
        keyed = cluster_keys(
            {"id": np.r_[left, right], "key": np.r_[left, left] << 40},
            "key",
            id="id",
            device=device,
        )
        least = np.unique(known.weak, return_index=True)[1][known.weak]
        return all((found["cluster"] == least[found["id"]]).all() for found in (pairs, keyed))

    def by_review() -> Any:
        is_bridge = review_pairs(
            dict(zip(("left", "right"), known.edges.T, strict=True)), device=device
        )["is_bridge"]
        return np.unique(np.sort(known.edges[is_bridge]), axis=0)

    degrees = np.bincount(known.edges[:, 0], minlength=known.edges.max() + 1)
    yield "close names", names(1), np.unique(known.edges) << 1
    yield "scattered names", names(40), np.unique(known.edges) << 40
    yield "csr", by_csr, degrees.cumsum()
    yield "disjoint sets", by_disjoint_sets, known.weak
    yield "clusters", by_clusters, True
    yield "review", by_review, known.bridges
    yield "a level in bitmaps", by_bitmaps, np.unique(known.edges[:, 1])
    yield "finish on the host", by_host, known.strong


def _numbered_edges(known: Known, device: str) -> Iterator[Check]:
    """The CPU is the oracle, with Kruskal's method where a GPU has Borůvka's."""
    dense = np.random.default_rng(0).integers(0, 64, (2, 4096))
    weights = 1 + np.random.default_rng(0).permutation(4096) * np.finfo(float).eps
    weights[0] = 1e300  # So that the others differ only in bits that a word leaves out.
    order = np.argsort(known.weak, kind="stable")
    is_inner = (known.edges < 8).all(axis=1)

    def forest(on: str) -> api.Forest:
        return api.spanning_forest(api.Graph.from_edges(*dense, device=on), weights)

    def by_cut() -> Any:
        return api.spanning_forest(_graph(known, device)).cut().labels

    def by_dense_list() -> Any:
        ends = np.random.default_rng(0).integers(0, 500, (2, 25_000))
        return api.connected_components(api.Graph.from_edges(*ends, device=device)).count

    def by_small_subgraphs() -> Any:
        graph = _graph(known, device)
        return [graph.subgraph(np.arange(8)).edges[1] for _ in range(2)][-1]

    def by_rows() -> Any:
        graph = api.Graph.from_csr([0, 2, 3, 4], [2, 1, 2, 0], device=device)
        return graph.subgraph([0, 2]).indices

    yield "forest", lambda: forest(device).edges, forest("cpu").edges
    yield "cut of a forest", by_cut, known.weak
    yield "split", lambda: api.split(_graph(known, device), known.weak).vertices, order
    yield "cc of a list", by_dense_list, 1
    yield "subgraph of a list", by_small_subgraphs, known.edges[is_inner, 1]
    yield "subgraph of rows", by_rows, [1, 0]


def _failures_and_paths(device: str) -> Iterator[Check]:
    """On a square with a tail: 0, 1, 2, 3 in a cycle, and then 3, 4, 5."""

    def graph() -> api.Graph:
        return api.Graph.from_edges([0, 1, 2, 3, 3, 4], [1, 2, 3, 0, 4, 5], device=device)

    yield "outages", lambda: api.outages(graph(), root=0).vertex_loss, [5, 0, 0, 2, 1, 0]
    yield "cut classes", lambda: api.outages(graph()).cut_class, [0, 0, 0, 0, -1, -1]
    yield "path", lambda: api.find_path(graph(), 1, 4), [1, 2, 3, 4]
    yield "levels", lambda: api.topological_levels(graph()), [0, 0, 0, 0, 1, 2]


def _step_by_step(gpu: CudaDevice, compute: Callable[[], Any]) -> Any:
    could_cooperate, gpu.can_cooperate = gpu.can_cooperate, False
    try:
        return compute()
    finally:
        gpu.can_cooperate = could_cooperate


def _checks(device: str) -> Iterator[tuple[str, Check]]:
    wheels, threads = known_graphs.wheels(), named(device).resident_threads
    suites: dict[str, Iterable[Check]] = {
        "wheels": (
            *_decompositions(wheels, device, every_method=True),
            *_blocks_and_queries(wheels, device),
            *_inputs(wheels, device),
            *_numbered_edges(wheels, device),
            *_failures_and_paths(device),
        ),
        "a power law": _decompositions(known_graphs.power_law(), device, every_method=True),
        "layers": _decompositions(known_graphs.layered(), device, every_method=False),
        f"{threads:,} vertices": _decompositions(known_graphs.wide(threads), device, False),
    }
    if isinstance(gpu := named(device), CudaDevice):
        checks = (
            *_decompositions(wheels, device, True),
            *_blocks_and_queries(wheels, device),
            *_numbered_edges(wheels, device),
            *_failures_and_paths(device),
        )
        suites["wheels, without cooperative launch"] = [
            (name, partial(_step_by_step, gpu, compute), answer) for name, compute, answer in checks
        ]
    return ((graph, check) for graph, checks in suites.items() for check in checks)


def check_device(device: str) -> tuple[int, list[str]]:
    """How many checks passed, and what went wrong in the others."""
    passed, failures = 0, []
    for graph, (name, compute, expected) in _checks(device):
        try:
            found = compute()
            if np.array_equal(move(found, CPU) if np.ndim(expected) else found, expected):
                passed += 1
            else:
                failures.append(f"{name}, on {graph}: wrong answer")
        except Exception as error:  # Whatever a driver raises is this command's finding.
            failures.append(f"{name}, on {graph}: {type(error).__name__}: {error}")
    return passed, failures
