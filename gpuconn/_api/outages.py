"""What is lost when an edge or a vertex fails."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from .._algorithms.bcc.cuts import cut_classes
from .._algorithms.bcc.outages import losses
from .._devices import CPU, NONE, Array, DeviceLike, Progress, Run
from .._devices.arrays import move
from .._primitives import validate
from .._primitives.adjacency import edge_list
from .._primitives.fixed_point import fixed_point
from .graph import Graph
from .results import PlacedResult, Stats, stats_of
from .solving import graph_of, solve


@dataclass(frozen=True, eq=False, repr=False)
class Outages(PlacedResult):
    """The loss from each single failure. Its arrays are on the device that did the work.

    Attributes
    ----------
    is_bridge, edge_loss : arrays
        For each edge, by its number.
    vertex_loss : array
        For each vertex. Losses are int64, or float64 if the weights are floats.
    stats : Stats

    Examples
    --------
    >>> found = gpuconn.outages(gpuconn.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3]))
    >>> found.is_bridge.tolist(), found.vertex_loss.tolist()
    ([False, False, False, True], [0, 0, 1, 0])
    """

    is_bridge: Array
    edge_loss: Array
    vertex_loss: Array
    stats: Stats
    _sources: Array
    _targets: Array
    _multigraph: bool
    _nodes: Array
    _last: Array
    _positions: int

    @cached_property
    def cut_class(self) -> Array:
        """For each edge, an int32. Two links of one class split their component if both fail.

        No other two links do, unless one is a bridge. Classes count from 0 in the order of their
        first edges, and an edge in no such pair has -1. They are found when first asked for.
        """
        with Run(self._device) as run:
            edges = edge_list(self._sources, self._targets)
            forest = (self._nodes, self._last, self._positions)
            return cut_classes(run, edges, self._multigraph, *forest)

    def to(self, device: DeviceLike) -> Self:
        """The same result with its arrays on another device.

        Examples
        --------
        >>> gpuconn.outages(gpuconn.Graph.from_edges([0], [1])).to("cpu").edge_loss
        array([1])
        """
        return self._to(device)

    def __repr__(self) -> str:
        return f"<Outages: {self.is_bridge.size:,} edges, {self.vertex_loss.size:,} vertices>"


def outages(
    graph: Any,
    weights: Any = None,
    *,
    root: Any = None,
    device: DeviceLike = None,
    progress: Progress | None = None,
) -> Outages:
    """For every edge and vertex, the weight that its failure cuts off. Direction is ignored.

    A failure may break its component into pieces. The piece that holds `root` stays; in a component
    without it, the heaviest stays. The loss is the weight of the other pieces, without that of a
    failed vertex. Repeated edges follow `multigraph`, as for `bridges`.

    Parameters
    ----------
    graph : Graph or matrix
    weights : array, optional
        A number for each vertex, which may be negative. By default each weighs 1.
    root : int, optional
        The position of the vertex that supplies the others. If it fails, they are all lost.
    device, progress
        As for `strongly_connected_components`.

    Examples
    --------
    >>> line = gpuconn.Graph.from_edges([0, 1], [1, 2])
    >>> gpuconn.outages(line, [0, 2.5, 4], root=0).edge_loss.tolist()
    [6.5, 4.0]
    """
    checked = graph_of(graph, device, is_numbered=True)
    n, fixed = checked.num_vertices, None
    supply = NONE if root is None else validate.position(root, "root", n)
    if weights is not None:
        fixed = fixed_point(
            move(validate.real_vector(weights, "weights", n, "vertices"), CPU), "weights"
        )

    def job(run: Run, placed: Graph) -> Outages:
        edges, multigraph = placed._edges.numbered(run), placed.multigraph
        units = None if fixed is None else move(fixed.units, run.device)
        is_bridge, *loss, nodes, last, positions = losses(
            run, placed._edges.stored, edges, multigraph, units, supply
        )
        edge_loss, vertex_loss = loss if fixed is None else map(fixed.values_of, loss)
        if checked is not graph:  # The caller may change a matrix before the classes are asked for.
            edges = edge_list(run.copy(edges.sources), run.copy(edges.targets))
        run.settle_rest("skeleton")
        forest = (multigraph, nodes, last, positions)
        return Outages(
            is_bridge, edge_loss, vertex_loss, stats_of(run, "skeleton"), *edges[:2], *forest
        )

    return solve(checked, device, progress, job, "outages")
