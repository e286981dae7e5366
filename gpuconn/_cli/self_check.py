"""Runs every method on a graph whose answers follow from how it is built."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _api as api
from .._api.components import STRONG_METHODS, WEAK_METHODS
from .._devices import CPU
from .._devices.arrays import move
from .verify import canonical

# A wheel's hub has a row long enough for a block of threads, and then for a warp.
_RIM_SIZES = [700, 3, 70, 4, 5, 300, 3, 40, 9, 6, 3, 12]
_WHEELS_IN_A_CHAIN = 4
_ISOLATED = 5


class _Wheels:
    """Chains of wheels, with shuffled ids. A wheel is an SCC and a block; a link is a bridge."""

    def __init__(self) -> None:
        sizes = np.array(_RIM_SIZES) + 1
        hubs, self.n = sizes.cumsum() - sizes, int(sizes.sum()) + _ISOLATED
        links = np.array(
            [(hubs[i - 1], hubs[i]) for i in range(hubs.size) if i % _WHEELS_IN_A_CHAIN]
        )
        edges = [links]
        for hub, size in zip(hubs, _RIM_SIZES, strict=True):
            rim = hub + 1 + np.arange(size)
            edges += [
                np.c_[np.full(size, hub), rim],
                np.c_[rim, np.roll(rim, 1)],
                np.c_[rim[0], hub],
            ]
        new_id = np.random.default_rng(0).permutation(self.n)
        self.edges = new_id[np.concatenate(edges)]
        self.bridges = np.unique(np.sort(new_id[links]), axis=0)
        wheel = np.append(np.repeat(np.arange(sizes.size), sizes), -1 - np.arange(_ISOLATED))
        self.strong = canonical(wheel[new_id.argsort()])
        self.weak = canonical(
            np.where(wheel < 0, wheel, wheel // _WHEELS_IN_A_CHAIN)[new_id.argsort()]
        )
        self.largest = np.sort(new_id[: sizes[0]])


def _is_topological(graph: api.Graph, edges: NDArray[Any]) -> bool:
    dag = api.condensation(graph)
    place = np.argsort(move(dag.order, CPU))[move(dag.components.labels, CPU)]
    return bool((place[edges[:, 0]] <= place[edges[:, 1]]).all())


def check_device(device: str) -> tuple[int, list[str]]:
    """How many checks passed, and what went wrong in the others."""
    known = _Wheels()

    def graph() -> api.Graph:
        return api.Graph.from_edges(known.edges[:, 0], known.edges[:, 1], known.n, device=device)

    def labels_by(function: Callable[..., api.Components], *method: str) -> Callable[[], Any]:
        return lambda: function(graph(), *method).labels

    strong, weak = api.strongly_connected_components, api.connected_components
    block_count = len(_RIM_SIZES) + len(known.bridges)
    checks: dict[str, tuple[Callable[[], Any], Any]] = {
        **{f"scc {m}": (labels_by(strong, m), known.strong) for m in STRONG_METHODS},
        **{f"cc {m}": (labels_by(weak, m), known.weak) for m in WEAK_METHODS},
        "2ecc": (labels_by(api.two_edge_connected_components), known.strong),
        "bicc": (lambda: api.biconnected_components(graph()).sizes.size, block_count),
        "bridges": (lambda: api.bridges(graph()), known.bridges),
        "articulation points": (lambda: api.articulation_points(graph()), np.unique(known.bridges)),
        "largest": (lambda: api.largest_component(graph(), "strong"), known.largest),
        "is-connected": (lambda: api.is_connected(graph().subgraph(known.largest), "strong"), True),
        "condensation": (lambda: _is_topological(graph(), known.edges), True),
        "names": (
            lambda: api.Graph.from_named_edges(*(known.edges.T << 40), device=device).names,
            np.unique(known.edges) << 40,
        ),
    }
    failures = []
    for name, (compute, expected) in checks.items():
        try:
            found = compute()
            if not np.array_equal(move(found, CPU) if np.ndim(expected) else found, expected):
                failures.append(f"{name}: wrong answer")
        except Exception as error:  # Whatever a driver raises is this command's finding.
            failures.append(f"{name}: {type(error).__name__}: {error}")
    return len(checks) - len(failures), failures
