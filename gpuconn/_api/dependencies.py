"""What people ask of a graph of dependencies: its cycles, its order, and what leads where."""

import graphlib
from collections.abc import Iterator
from typing import Any

from .._algorithms import reach
from .._algorithms.paths import shortest_path
from .._algorithms.scc.cycles import component_sizes, shortest_cycles
from .._algorithms.scc.order import levels, order_if_acyclic
from .._devices import CPU, Array, Csr, DeviceLike, Progress, Run
from .._devices.arrays import as_array, move
from .._primitives import labels, validate
from .._primitives.validate import check_choice
from .components import strong_grouping
from .cycles import Cycles, describe_cycle
from .graph import Graph
from .results import Stats, stats_of
from .solving import solve


def _require_direction(graph: Graph, function: str) -> None:
    if not graph.directed:
        raise ValueError(
            f"{function} needs a directed graph; in an undirected one, bridges gives the edges "
            "that are on no cycle, and connected_components what hangs together"
        )


def _rows(run: Run, graph: Graph, is_reversed: bool) -> Csr:
    edges = graph._edges
    return edges.stored if is_reversed == edges.is_transposed else edges.reverse(run)


def _finished(run: Run, graph: Graph, phase: str) -> Stats:
    """Whatever came before, the last search has dealt with every vertex."""
    run.plan = f"{phase}, finished on the host" if run.has_used_host else phase
    run.settled = {"host" if run.has_used_host else phase: graph.num_vertices}
    return stats_of(run, "auto")


def _cycles(run: Run, graph: Graph) -> Cycles:
    leader = labels.smallest_leaders(run, strong_grouping(run, graph))
    offsets, vertices = shortest_cycles(run, graph._edges.out_edges(run), leader)
    sizes = component_sizes(run, offsets, vertices, leader)
    return Cycles(offsets, vertices, _finished(run, graph, "search"), sizes)


def find_cycles(
    graph: Any, *, device: DeviceLike = None, progress: Progress | None = None
) -> Cycles:
    """One cycle for each strong component that has any. A self-loop is a cycle.

    Each is a shortest cycle through its component's smallest vertex. It starts there, and does not
    repeat that vertex. The cycles are in the order of those vertices, and the same on every device.

    Examples
    --------
    >>> graph = gpuconn.Graph.from_edges([0, 1, 2, 1, 3, 4], [1, 2, 0, 0, 3, 0])
    >>> [cycle.tolist() for cycle in gpuconn.find_cycles(graph)]
    [[0, 1], [3]]
    """

    def job(run: Run, checked: Graph) -> Cycles:
        _require_direction(checked, "find_cycles")
        return _cycles(run, checked)

    return solve(graph, device, progress, job, "cycles")


def order_with_stats(
    graph: Any, device: DeviceLike, progress: Progress | None, is_reversed: bool = False
) -> tuple[Array, Stats]:
    def job(run: Run, checked: Graph) -> tuple[Array, Stats]:
        _require_direction(checked, "topological_order")
        if (order := order_if_acyclic(run, _rows(run, checked, is_reversed))) is not None:
            return order, _finished(run, checked, "levels")
        cycle = move(_cycles(run, checked)[0], CPU)
        names = cycle if checked.names is None else move(checked.names, CPU)[cycle]
        message = (
            f"there is no topological order, because of the cycle {describe_cycle(names.tolist())}"
        )
        raise graphlib.CycleError(message, [*cycle.tolist(), int(cycle[0])])

    return solve(graph, device, progress, job, "order")


def topological_order(
    graph: Any, *, device: DeviceLike = None, progress: Progress | None = None
) -> Array:
    """Every vertex, in an order in which each edge points forwards.

    Vertices are sorted by their longest path from a source, and then by position. If the graph has
    a cycle, this raises `graphlib.CycleError`. Its ``args[1]`` lists the positions on one cycle,
    with the first repeated at the end.

    Examples
    --------
    >>> gpuconn.topological_order(gpuconn.Graph.from_edges([2, 0], [0, 1]))
    array([2, 0, 1], dtype=int32)
    """
    return order_with_stats(graph, device, progress)[0]


def levels_with_stats(
    graph: Any, direction: str, device: DeviceLike, progress: Progress | None
) -> tuple[Array, Stats]:
    check_choice("direction", direction, ("out", "in"))

    def job(run: Run, checked: Graph) -> tuple[Array, Stats]:
        _require_direction(checked, "topological_levels")
        edges, grouping = checked._edges, strong_grouping(run, checked)
        found = levels(run, edges.stored, grouping, (direction == "in") != edges.is_transposed)
        return found, _finished(run, checked, "levels")

    return solve(graph, device, progress, job, "strong")


def topological_levels(
    graph: Any,
    direction: str = "out",
    *,
    device: DeviceLike = None,
    progress: Progress | None = None,
) -> Array:
    """For each vertex, the longest path that leads to its strong component in the condensation.

    With ``direction="in"`` it is the longest that leaves it. A cycle is no error, since its
    vertices share a level. No path joins two components of one level.

    Examples
    --------
    >>> graph = gpuconn.Graph.from_edges([0, 1, 2, 2], [1, 2, 1, 3])
    >>> gpuconn.topological_levels(graph).tolist(), gpuconn.topological_levels(graph, "in").tolist()
    ([0, 1, 1, 2], [2, 1, 1, 0])
    """
    return levels_with_stats(graph, direction, device, progress)[0]


def path_with_stats(
    graph: Any, source: Any, target: Any, device: DeviceLike, progress: Progress | None
) -> tuple[Array, Stats]:
    def job(run: Run, checked: Graph) -> tuple[Array, Stats]:
        n, edges = checked.num_vertices, checked._edges
        ends = validate.position(source, "source", n), validate.position(target, "target", n)
        rows = edges.out_edges(run) if checked.directed else edges.symmetric(run)
        return shortest_path(run, rows, *ends), _finished(run, checked, "search")

    return solve(graph, device, progress, job, "path")


def find_path(
    graph: Any,
    source: Any,
    target: Any,
    *,
    device: DeviceLike = None,
    progress: Progress | None = None,
) -> Array:
    """The vertices of a shortest path, with both its ends, or an empty array if there is none.

    `source` and `target` are positions. Where paths tie, each vertex follows the smallest that it
    can, so the path is the same on every device. The graph may be undirected.

    Examples
    --------
    >>> graph = gpuconn.Graph.from_edges([0, 0, 2, 1], [2, 1, 3, 3])
    >>> gpuconn.find_path(graph, 0, 3).tolist(), gpuconn.find_path(graph, 3, 0).tolist()
    ([0, 1, 3], [])
    """
    return path_with_stats(graph, source, target, device, progress)[0]


def reach_with_stats(
    graph: Any, sources: Any, direction: str, device: DeviceLike, progress: Progress | None
) -> tuple[Array, Stats]:
    check_choice("direction", direction, ("out", "in"))
    given = as_array(list(sources) if isinstance(sources, set | frozenset | Iterator) else sources)
    if given.dtype.kind in "USO" and given.size:
        raise TypeError(
            f"sources must be positions, not names like {given.ravel().tolist()[0]!r}; "
            "Graph.positions_of turns names into positions"
        )
    positions = validate.integer_vector(given.reshape(1) if given.ndim == 0 else given, "sources")

    def job(run: Run, checked: Graph) -> tuple[Array, Stats]:
        edges = checked._edges
        (starts,) = validate.checked_ids(run, checked.num_vertices, sources=positions)
        if starts.size == 0:
            found = run.empty(0)
        elif not checked.directed:
            return reach.in_components(run, edges.stored, starts), _finished(
                run, checked, "union-find"
            )
        else:
            found = reach.along_edges(run, _rows(run, checked, direction == "in"), starts)
        return found, _finished(run, checked, "search")

    return solve(graph, device, progress, job, "reach")


def reachable(
    graph: Any,
    sources: Any,
    direction: str = "out",
    *,
    device: DeviceLike = None,
    progress: Progress | None = None,
) -> Array:
    """The vertices, ascending, that any of the sources leads to. The sources are among them.

    `sources` holds positions, which `Graph.positions_of` gives for names. With ``direction="in"``
    the result is the vertices that lead to a source. In an undirected graph it is the sources'
    components.

    Examples
    --------
    >>> graph = gpuconn.Graph.from_edges([0, 1, 3], [1, 2, 1])
    >>> gpuconn.reachable(graph, [1]).tolist(), gpuconn.reachable(graph, [1], "in").tolist()
    ([1, 2], [0, 1, 3])
    """
    return reach_with_stats(graph, sources, direction, device, progress)[0]
