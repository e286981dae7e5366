"""Answers that need less than a whole decomposition, by Aquila's partial computation (Ji and Huang,
HPDC 2020, section 3): trim for a counterexample, and start from the likely giant.
"""

from .._devices import Array, Csr, RankedSet, Run
from .._primitives import bitmaps, closure, csr, degrees, frontiers, labels
from .bcc import skeleton
from .scc.auto import plan
from .wcc.auto import components

# Past this share of the vertices, union-find is quicker than searching on.
_MAX_SEARCHED_FRACTION = 1 / 256
_MIN_SEARCHED_VERTICES = 64
_MAX_SEARCHED_LEVELS = 64


def _grouping(run: Run, graph: Csr, connection: str, multigraph: bool) -> labels.Grouping:
    if connection == "two-edge":
        return skeleton.two_edge_groups(run, graph, multigraph)
    return components(run, graph)


def _can_trim(run: Run, graph: Csr, connection: str, multigraph: bool) -> bool:
    """Whether a vertex near the one of least degree has too few neighbours. No proves nothing."""
    leaves_count = graph.n > 2 and (
        connection == "biconnected" or (connection == "two-edge" and not multigraph)
    )
    degree, vertex = degrees.minimum(run, graph, 2)
    if connection == "strong" or degree > leaves_count:
        return degree == 0
    return degrees.has_isolated_near(run, graph, vertex, leaves_count)


def is_connected(run: Run, graph: Csr, connection: str, multigraph: bool) -> bool:
    n = graph.n
    if n < 2:
        return n == 1 and connection != "biconnected"
    if graph.m < n - 1 or _can_trim(run, graph, connection, multigraph):
        return False
    if connection == "biconnected":
        blocks = skeleton.skeleton(run, graph)
        return bitmaps.size(run, labels.leaders_of(run, blocks.group)) == 2 and (
            skeleton.count_blocks(run, blocks) == 1  # So the other group is the only root.
        )
    if connection == "strong":
        return bitmaps.size(run, plan(run, graph).component_of(degrees.hub(run, graph))) == n
    leader = _grouping(run, graph, connection, multigraph).leader
    return bitmaps.size(run, labels.leaders_of(run, leader)) == 1


def largest_component(run: Run, graph: Csr, connection: str, multigraph: bool) -> Array:
    if graph.n == 0:
        return run.empty(0)
    if connection == "biconnected":
        return skeleton.largest_block(run, skeleton.skeleton(run, graph))
    hub, strong, grouping = degrees.hub(run, graph), plan(run, graph), None
    if connection == "strong":
        members = strong.component_of(hub)
    else:
        grouping = _grouping(run, graph, connection, multigraph)
        members = labels.group_of(run, grouping, hub)
    if 2 * bitmaps.size(run, members) <= graph.n:
        count, values = labels.canonical(run, grouping or strong.decompose())
        _, label = labels.largest(run, labels.sizes(run, values, count))
        members = bitmaps.where_equal(run, values, label)
    return bitmaps.members(run, members)


def _small_piece(run: Run, graph: Csr, vertex: int) -> RankedSet | None:
    """The vertex's weak component, if that is small and is all reached along out-edges."""
    limit = max(_MIN_SEARCHED_VERTICES, int(graph.n * _MAX_SEARCHED_FRACTION))
    reached, queues = bitmaps.empty_bitmap(run, graph.n), frontiers.for_graph(run, graph)
    run.launch("start_closure", 1, vertex, queues, reached, None)
    patience = closure.Patience(_MAX_SEARCHED_LEVELS, limit)
    if not closure.by_levels(run, "search", graph, queues, patience, reached).is_complete:
        return None
    is_entered = run.counters()
    run.launch("find_entering_edge", graph.work, graph, reached, is_entered)
    return None if run.read_one(is_entered) else bitmaps.ranked(run, reached)


def component_of(run: Run, graph: Csr, connection: str, multigraph: bool, vertex: int) -> Array:
    if connection == "strong":
        return bitmaps.members(run, plan(run, graph).component_of(vertex))
    if (piece := _small_piece(run, graph, vertex)) is None:
        grouping = _grouping(run, graph, connection, multigraph)
        return bitmaps.members(run, labels.group_of(run, grouping, vertex))
    members = bitmaps.members(run, piece)
    if connection == "weak":
        return members
    inner = csr.induced(run, graph, piece, members.size)
    position = run.read_one(bitmaps.members(run, bitmaps.where_equal(run, members, vertex)))
    found = labels.group_of(run, _grouping(run, inner, connection, multigraph), position)
    return labels.gather(run, bitmaps.members(run, found), members)
