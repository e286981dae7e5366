"""Questions that need less than a whole decomposition (Ji and Huang, Aquila, 2020, section 3)."""

from typing import Any

from ._blocks import skeleton
from ._components import check_choice
from ._devices import NONE, Array, Csr, Progress, RankedSet, Run
from ._graph import Graph, solve
from ._ops import closure, csr, labels, sets, union_find, validate
from ._scc.auto import plan

CONNECTIONS = ("weak", "strong", "biconnected", "two-edge")
_WINDOW = 256  # Vertices whose neighbours are counted, in the hope that one can be trimmed.
_SMALL_SHARE = 256  # Past one vertex in this many, union-find is quicker than searching on.


def _effective(graph: Graph, connection: str) -> str:
    return "weak" if connection == "strong" and not graph.directed else connection


def _grouping(run: Run, edges: Csr, connection: str, multigraph: bool) -> labels.Grouping:
    if connection == "two-edge":
        return skeleton.two_edge_groups(run, edges, multigraph)
    return union_find.components(run, edges)


def _can_trim(run: Run, edges: Csr, connection: str, multigraph: bool) -> bool:
    """Whether a vertex near the one of least degree has too few neighbours. No proves nothing."""
    leaves_count = edges.n > 2 and (
        connection == "biconnected" or (connection == "two-edge" and not multigraph)
    )
    best = run.counters()
    run.launch("find_least_degree", edges.n, edges, 2, best)
    shortfall, vertex = divmod(run.read_one(best), 1 << 32)
    degree = 2 - shortfall
    if connection == "strong" or degree > leaves_count:
        return degree == 0
    start = max(0, vertex + 1 - _WINDOW)
    sole, lonely = run.full(vertex + 1 - start, NONE), run.counters()
    run.launch("note_window", edges.work, edges, start, sole.size, sole)
    run.launch("count_lonely", sole.size, sole, sole.size, leaves_count, lonely)
    return run.read_one(lonely) > 0


def _is_connected(run: Run, graph: Graph, connection: str) -> bool:
    edges, n = graph._edges.stored, graph.num_vertices
    if n < 2:
        return n == 1 and connection != "biconnected"
    if edges.m < n - 1 or _can_trim(run, edges, connection, graph.multigraph):
        return False
    if connection == "biconnected":
        blocks = skeleton.skeleton(run, edges)
        return sets.size(run, labels.leaders_of(run, blocks.group)) == 2 and (
            skeleton.count_blocks(run, blocks) == 1  # So the other group is the only root.
        )
    if connection == "strong":
        return sets.size(run, plan(run, edges).component_of(csr.hub(run, edges))) == n
    leader = _grouping(run, edges, connection, graph.multigraph).leader
    return sets.size(run, labels.leaders_of(run, leader)) == 1


def is_connected(
    graph: Any,
    connection: str = "weak",
    *,
    device: str | None = None,
    progress: Progress | None = None,
) -> bool:
    """Whether one component holds every vertex. A graph without vertices is not connected.

    `connection` is "weak", "strong", "biconnected" or "two-edge".

    Examples
    --------
    >>> path = gpuconn.Graph.from_edges([0, 1], [1, 2])
    >>> gpuconn.is_connected(path), gpuconn.is_connected(path, "strong")
    (True, False)
    """
    check_choice("connection", connection, CONNECTIONS)
    return solve(
        graph, device, progress, lambda run, g: _is_connected(run, g, _effective(g, connection))
    )


def _largest(run: Run, graph: Graph, connection: str) -> Array:
    edges, n = graph._edges.stored, graph.num_vertices
    if n == 0:
        return run.empty(0)
    if connection == "biconnected":
        return skeleton.largest_block(run, skeleton.skeleton(run, edges))
    hub = csr.hub(run, edges)
    if connection == "strong":
        strong = plan(run, edges)
        members, grouping = strong.component_of(hub), None
    else:
        grouping = _grouping(run, edges, connection, graph.multigraph)
        members = labels.group_of(run, grouping, hub)
    if 2 * sets.size(run, members) <= n:
        count, values = labels.canonical(run, grouping or strong.decompose())
        _, label = labels.largest(run, labels.sizes(run, values, count))
        members = sets.where_equal(run, values, label)
    return sets.members(run, members)


def largest_component(
    graph: Any,
    connection: str = "weak",
    *,
    device: str | None = None,
    progress: Progress | None = None,
) -> Array:
    """The vertices, ascending, of the component that has most. The lowest label wins a tie.

    `connection` is "weak", "strong", "biconnected" or "two-edge".

    Examples
    --------
    >>> gpuconn.largest_component(gpuconn.Graph.from_edges([0, 2, 3], [1, 3, 4]))
    array([2, 3, 4], dtype=int32)
    """
    check_choice("connection", connection, CONNECTIONS)
    return solve(
        graph, device, progress, lambda run, g: _largest(run, g, _effective(g, connection))
    )


def _small_piece(run: Run, edges: Csr, vertex: int) -> RankedSet | None:
    """The vertex's weak component, if that is small and is all reached along out-edges."""
    most = max(64, edges.n // _SMALL_SHARE)
    reached, _ = closure.forward(run, edges, sets.only(run, edges.n, vertex), most=most)
    if not reached.is_complete:
        return None
    way_in = run.counters()
    run.launch("find_way_in", edges.work, edges, reached.bits, way_in)
    return None if run.read_one(way_in) else sets.ranked(run, reached.bits)


def _component_of(run: Run, graph: Graph, vertex: Any, connection: str) -> Array:
    edges = graph._edges.stored
    vertex = validate.index_below(vertex, "vertex", edges.n, "vertices")
    if connection == "strong":
        return sets.members(run, plan(run, edges).component_of(vertex))
    if (piece := _small_piece(run, edges, vertex)) is not None:
        members = sets.members(run, piece)
        if connection == "weak":
            return members
        inner = csr.induced(run, edges, piece, members.size)
        position = run.read_one(sets.members(run, sets.where_equal(run, members, vertex)))
        found = labels.group_of(run, _grouping(run, inner, connection, graph.multigraph), position)
        return labels.look_up(run, sets.members(run, found), members)
    grouping = _grouping(run, edges, connection, graph.multigraph)
    return sets.members(run, labels.group_of(run, grouping, vertex))


def component_of(
    graph: Any,
    vertex: int,
    connection: str = "weak",
    *,
    device: str | None = None,
    progress: Progress | None = None,
) -> Array:
    """The vertices, ascending, of the component that holds the vertex at this position.

    `connection` is "weak", "strong" or "two-edge". A vertex can lie in many blocks.

    Examples
    --------
    >>> gpuconn.component_of(gpuconn.Graph.from_edges([0, 2, 3], [1, 3, 4]), 1)
    array([0, 1], dtype=int32)
    """
    check_choice("connection", connection, CONNECTIONS)
    if connection == "biconnected":
        raise ValueError(
            "connection='biconnected' does not apply, since a vertex can lie in many blocks; "
            "use biconnected_components"
        )

    def job(run: Run, checked: Graph) -> Array:
        return _component_of(run, checked, vertex, _effective(checked, connection))

    return solve(graph, device, progress, job)
