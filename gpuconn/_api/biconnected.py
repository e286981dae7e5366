"""Blocks, articulation points, bridges and 2-edge-connected components.

All of them ignore direction and self-loops. Repeats of a pair, in either direction, are one edge
unless the graph is a multigraph.
"""

import functools
from collections.abc import Callable
from typing import Any, Self

from .._algorithms.bcc import skeleton
from .._devices import CPU, Array, Device, DeviceLike, Progress, Run
from .._devices.arrays import move
from .._devices.choice import on_device
from . import pickling
from .graph import Graph
from .pickling import State
from .results import Components, Stats, components_of, label_sizes, stats_of
from .solving import solve


class Blocks:
    """A division of the edges into biconnected components. Edges are labelled when first asked for.

    Attributes
    ----------
    count : int
    stats : Stats

    Examples
    --------
    >>> graph = gpuconn.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])
    >>> blocks = gpuconn.biconnected_components(graph)
    >>> blocks.edges.tolist(), blocks.labels.tolist(), blocks.sizes.tolist()
    ([[0, 1], [0, 2], [1, 2], [2, 3]], [0, 0, 0, 1], [3, 1])
    """

    def __init__(
        self, count: int, stats: Stats, device: Device, label: Callable[[], tuple[Array, ...]]
    ) -> None:
        self.count = count
        self.stats = stats
        self._device = device
        self._label = label

    @functools.cached_property
    def _labelled(self) -> tuple[Array, ...]:
        return self._label()

    @property
    def edges(self) -> Array:
        """The edges as int32 rows (u, v) with u < v, sorted."""
        return self._labelled[0]

    @property
    def labels(self) -> Array:
        """Each edge's block, from 0 in the order of the blocks' smallest edges."""
        return self._labelled[1]

    @functools.cached_property
    def sizes(self) -> Array:
        """How many edges each block has, as int64."""
        return label_sizes(self.labels, self.count)

    def to(self, device: DeviceLike) -> Self:
        """The same result with its arrays on another device.

        Examples
        --------
        >>> gpuconn.biconnected_components(gpuconn.Graph.from_edges([0], [1])).to("cpu").labels
        array([0], dtype=int32)
        """
        target = on_device(device, self._device, 0, lambda chosen: chosen)

        def moved() -> tuple[Array, ...]:
            return tuple(move(array, target) for array in self._labelled)

        return type(self)(self.count, self.stats, target, moved)

    def __repr__(self) -> str:
        return f"<Blocks: {self.count:,}>"

    def __getstate__(self) -> State:
        edges, labels = (move(array, CPU) for array in self._labelled)
        fields = {"count": self.count, "stats": self.stats, "edges": edges, "labels": labels}
        return pickling.state_of(self._device, **fields)

    def __setstate__(self, state: State) -> None:
        def place(device: Device) -> None:
            self._device = device
            self._labelled = move(state["edges"], device), move(state["labels"], device)

        pickling.version_of(state)
        self.count, self.stats = state["count"], state["stats"]
        pickling.restore(state, place)


def biconnected_components(
    graph: Any, *, device: DeviceLike = None, progress: Progress | None = None
) -> Blocks:
    """The blocks: the largest sets of edges that the loss of no one vertex splits.

    A lone edge is a block, and an isolated vertex is in none.

    Examples
    --------
    >>> gpuconn.biconnected_components(gpuconn.Graph.from_edges([0, 0, 0], [1, 2, 3])).count
    3
    """

    def job(run: Run, checked: Graph) -> Blocks:
        blocks = skeleton.skeleton(run, checked._edges.stored)
        count = skeleton.count_blocks(run, blocks)
        run.settle_rest("skeleton")

        def label() -> tuple[Array, Array]:
            with Run(checked._device) as later:
                return skeleton.label_edges(later, blocks, checked.multigraph)

        return Blocks(count, stats_of(run, "skeleton"), run.device, label)

    return solve(graph, device, progress, job, "biconnected")


def articulation_points(
    graph: Any, *, device: DeviceLike = None, progress: Progress | None = None
) -> Array:
    """The vertices whose loss would split their component, ascending.

    Examples
    --------
    >>> gpuconn.articulation_points(gpuconn.Graph.from_edges([0, 1], [1, 2]))
    array([1], dtype=int32)
    """

    def job(run: Run, checked: Graph) -> Array:
        return skeleton.articulation_points(run, skeleton.skeleton(run, checked._edges.stored))

    return solve(graph, device, progress, job, "biconnected")


def bridges(graph: Any, *, device: DeviceLike = None, progress: Progress | None = None) -> Array:
    """The edges whose loss would split their component, as sorted rows (u, v) with u < v.

    Examples
    --------
    >>> gpuconn.bridges(gpuconn.Graph.from_edges([0, 1, 2], [1, 2, 1], multigraph=True)).tolist()
    [[0, 1]]
    """

    def job(run: Run, checked: Graph) -> Array:
        return skeleton.bridges(run, checked._edges.stored, checked.multigraph)

    return solve(graph, device, progress, job, "two-edge")


def two_edge_connected_components(
    graph: Any, *, device: DeviceLike = None, progress: Progress | None = None
) -> Components:
    """The components that are left when the bridges are taken away.

    Examples
    --------
    >>> graph = gpuconn.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])
    >>> gpuconn.two_edge_connected_components(graph).labels
    array([0, 0, 0, 1], dtype=int32)
    """

    def job(run: Run, checked: Graph) -> Components:
        grouping = skeleton.two_edge_groups(run, checked._edges.stored, checked.multigraph)
        run.settle_rest("skeleton")
        return components_of(run, "skeleton", grouping)

    return solve(graph, device, progress, job, "two-edge")
