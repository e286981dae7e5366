"""The spanning forest, which holds the clusters of every threshold at once."""

import bisect
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._algorithms.forest import auto
from .._algorithms.forest.merges import Merges, merges_of
from .._algorithms.forest.order import kernel_dtype
from .._devices import CPU, Array, DeviceLike, EdgeList, Progress, Run
from .._devices.arrays import move
from .._primitives import labels, thresholds, union_find, validate
from .._primitives.adjacency import edge_list
from . import matrices
from .graph import Graph
from .results import Components, PlacedResult, Stats, components_of, stats_of
from .solving import graph_of_entries, solve

_ONE = 0x3FF0000000000000  # The bits of 1.0.


@dataclass(frozen=True, eq=False, repr=False)
class Forest(PlacedResult):
    """A spanning forest. Its arrays are on the device that did the work.

    Attributes
    ----------
    edges : int64 array
        The numbers of its edges, in the order in which Kruskal's algorithm would take them.
    weights : array
        Their weights, in the type that was given.
    stats : Stats

    Examples
    --------
    >>> graph = gpuconn.Graph.from_edges([0, 1, 0], [1, 2, 2])
    >>> forest = gpuconn.spanning_forest(graph, [5, 1, 3])
    >>> forest.edges.tolist(), forest.weights.tolist(), forest.sizes.tolist()
    ([1, 2], [1, 3], [[1, 1], [1, 2]])
    """

    edges: Array
    weights: Array
    stats: Stats
    _sources: Array
    _targets: Array
    _n: int
    _is_maximum: bool

    @cached_property
    def sizes(self) -> Array:
        """For each edge, the sizes of the clusters that it joins at its source and at its target.

        These are int64. They take a serial pass on the host, when they are first asked for.
        """
        return move(self._merges.sizes, self._device)

    def cut(self, threshold: Any = None, *, max_size: int | None = None) -> Components:
        """The components of the edges that weigh at most `threshold`, or at least with `maximum`.

        With `max_size`, each vertex gets its largest cluster, at this or any stricter threshold,
        that has no more vertices than that. Edges of equal weight join together or not at all.

        Examples
        --------
        >>> path = gpuconn.Graph.from_edges([0, 1, 2], [1, 2, 3])
        >>> forest = gpuconn.spanning_forest(path, [0.1, 0.7, 0.2])
        >>> forest.cut(0.15).labels.tolist(), forest.cut(max_size=3).labels.tolist()
        ([0, 0, 1, 2], [0, 0, 1, 1])
        """
        count = self._count_passing(threshold)
        sources, targets = self._sources[:count], self._targets[:count]
        with Run(self._device, total=self._n) as run:
            run.plan = "union-find"
            if max_size is not None:
                most = min(validate.whole_number(max_size, "max_size", least=1), self._n)
                fits = self._merges.settled_sizes[:count] <= most
                sources, targets = (move(e[:count][fits], run.device) for e in self._host_ends[:2])
                run.plan = "sizes on the host, then union-find"
            parent = labels.identity(run, self._n)
            union_find.unite_edges(run, parent, sources, targets)
            run.settle_rest("union-find")
            return components_of(run, "auto", union_find.compress(run, parent))

    def linkage(self) -> NDArray[np.float64]:
        """SciPy's single-linkage matrix, on the host. Separate trees join last, at infinity.

        Examples
        --------
        >>> graph = gpuconn.Graph.from_edges([0], [1], num_vertices=3)
        >>> gpuconn.spanning_forest(graph, [0.5]).linkage().tolist()
        [[0.0, 1.0, 0.5, 2.0], [2.0, 3.0, inf, 3.0]]
        """
        if self._is_maximum:
            raise ValueError(
                "a linkage matrix holds distances, and this forest was made with maximum=True; "
                "turn the scores into distances, such as 1 - score, and leave maximum out"
            )
        trees = self.cut().to("cpu")
        with Run(CPU) as run:
            firsts = labels.first_positions(run, trees.labels, trees.count)
        ends = edge_list(
            np.append(self._host_ends.sources, firsts[:-1]),
            np.append(self._host_ends.targets, firsts[1:]),
        )
        heights = np.full(ends.m, np.inf)
        heights[: self._host_weights.size] = self._host_weights
        clusters, sizes, _ = merges_of(ends, self._n, heights)
        return np.column_stack([np.sort(clusters, axis=1), heights, sizes.sum(axis=1)])

    def to(self, device: DeviceLike) -> Self:
        """The same forest with its arrays on another device.

        Examples
        --------
        >>> gpuconn.spanning_forest(gpuconn.Graph.from_edges([0], [1])).to("cpu").edges
        array([0])
        """
        return self._to(device)

    def __repr__(self) -> str:
        return f"<Forest: {self._sources.size:,} edges among {self._n:,} vertices>"

    def _count_passing(self, threshold: Any) -> int:
        if threshold is None:
            return int(self._sources.size)
        limit, weights = thresholds.checked_threshold(threshold), self._host_weights

        def fails(i: int) -> bool:
            return not thresholds.passing(weights[i : i + 1], limit, not self._is_maximum)[0]

        return bisect.bisect_left(range(weights.size), True, key=fails)

    @cached_property
    def _host_weights(self) -> NDArray[Any]:
        return move(self.weights, CPU)

    @cached_property
    def _host_ends(self) -> EdgeList:
        return edge_list(move(self._sources, CPU), move(self._targets, CPU))

    @cached_property
    def _merges(self) -> Merges:
        return merges_of(self._host_ends, self._n, self._host_weights)


def _ranks(values: NDArray[Any]) -> NDArray[np.float64]:
    """Floats that sort as these do, which are too wide for a kernel."""
    ranks = np.unique(values, return_inverse=True)[1]
    return np.where(np.isnan(values), np.nan, ranks)


def forest_of(run: Run, edges: EdgeList, n: int, weights: Array, is_maximum: bool) -> Forest:
    """`weights` is a checked vector on any device, or None."""
    if weights is None:
        found = auto.spanning_forest(run, edges, n, None, is_maximum)
        taken = run.full(found.ends.m, _ONE, np.int64).view(np.float64)
    elif weights.itemsize > 8:
        ranks = move(_ranks(weights), run.device)
        found = auto.spanning_forest(run, edges, n, ranks, is_maximum)
        taken = weights[run.fetch(found.numbers)]
    else:
        dtype = weights.dtype.newbyteorder("=")
        readable = validate.as_dtype(run, move(weights, run.device), kernel_dtype(dtype))
        found = auto.spanning_forest(run, edges, n, readable, is_maximum)
        taken = validate.as_dtype(run, found.weights, dtype)
    run.settle_rest("forest")
    return Forest(found.numbers, taken, stats_of(run, "auto"), *found.ends[:2], n, is_maximum)


def spanning_forest(
    graph: Any,
    weights: Any = None,
    *,
    maximum: bool = False,
    device: DeviceLike = None,
    progress: Progress | None = None,
) -> Forest:
    """The lightest forest that connects all that the graph does. Direction is ignored.

    Ties go to the lower edge number, so the forest is unique, and the same on every device.

    Parameters
    ----------
    graph : Graph or matrix
    weights : array, optional
        A real number for each edge, on any device, compared exactly in its own type. NaN leaves its
        edge out. By default they are a matrix's own entries, and 1 for each edge of a Graph.
    maximum : bool
        Take the heaviest forest, as for scores of similarity.
    device, progress
        As for `strongly_connected_components`.

    Examples
    --------
    >>> gpuconn.spanning_forest(np.array([[0, 8, 3], [0, 0, 2], [0, 0, 0]])).weights.tolist()
    [2, 3]
    """
    if not isinstance(graph, Graph):
        entries = matrices.edges_of(graph)
        graph = graph_of_entries(entries, device)
        weights = entries.values() if weights is None else weights
    if weights is not None:
        weights = validate.real_vector(weights, "weights", graph.num_edges, "edges")

    def job(run: Run, placed: Graph) -> Forest:
        edges = placed._edges.numbered(run)
        return forest_of(run, edges, placed.num_vertices, weights, bool(maximum))

    return solve(graph, device, progress, job, "forest")
